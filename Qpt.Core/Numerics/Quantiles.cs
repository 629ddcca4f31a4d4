using MathNet.Numerics.Statistics;

namespace Qpt.Numerics;

/// <summary>The ends of every 95% interval.</summary>
internal static class Quantiles
{
    private const double Tail = 0.025;

    /// <summary>They interpolate as NumPy's and R's do, so that saved draws give the same there.</summary>
    public static (double Low, double High) Of(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (Quantile(Tail), Quantile(1 - Tail));
        double Quantile(double share) => SortedArrayStatistics.QuantileCustom(sorted, share, QuantileDefinition.R7);
    }
}
