using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>What the draws say of one figure.</summary>
internal sealed class Spread
{
    /// <summary>How much of the blur comes back is itself uncertain, by this share of it.</summary>
    public const double BlurDoubt = 0.8;

    /// <summary>
    /// Real errors are not drawn from the prior, which makes the draws this much too sure of themselves.
    /// </summary>
    private const double Caution = 1.05;

    private const double Tail = 0.025;

    private readonly double[] values;
    private readonly double caution;

    /// <param name="chains">The figure at each draw.</param>
    /// <param name="sharpened">Its mean without the blur, if that can be taken out.</param>
    /// <param name="doubt">The share by which to widen an interval, beyond the usual caution.</param>
    public Spread(double[][] chains, double? sharpened, double doubt = 0)
    {
        caution = Caution + doubt;
        values = [.. chains.SelectMany(chain => chain)];
        Mean = values.Mean();
        Centre = sharpened ?? Mean;
        Mixing = Mixing.Of(chains);
    }

    public double Mean { get; }

    /// <summary>The estimate: the mean without the blur.</summary>
    public double Centre { get; }

    public Mixing Mixing { get; }

    public double Deviation => values.StandardDeviation();

    /// <summary>A 95% interval. It leans as the draws do, and widens if they are worth few independent ones.</summary>
    public (double Low, double High) Interval()
    {
        double normal = Normal.InvCDF(0, 1, 1 - Tail);
        double draws = Math.Max(3, Mixing.EffectiveDraws);
        double widening = caution * Math.Sqrt(1 + (1 / draws)) * StudentT.InvCDF(0, 1, draws - 1, 1 - Tail) / normal;

        // A tail quantile of a few hundred draws is noisy, so it shares its say with the deviation.
        double Reach(double quantile)
        {
            double seen = (Math.Abs(values.Quantile(quantile) - Mean) + (normal * Deviation)) / 2;
            return double.Hypot(widening * seen, normal * BlurDoubt * (Centre - Mean));
        }

        return (Centre - Reach(Tail), Centre + Reach(1 - Tail));
    }
}
