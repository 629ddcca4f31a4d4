using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Qpt.Sampling;

/// <summary>How well chains have explored one quantity, after Vehtari et al., Bayesian Analysis 16 (2021).</summary>
/// <param name="RHat">The rank-normalised split R̂: 1 if the chains' halves agree, and more if they do not.</param>
/// <param name="EffectiveDraws">The bulk effective sample size: the independent draws that would say as much.</param>
internal readonly record struct Mixing(double RHat, double EffectiveDraws)
{
    /// <summary>R̂ is the larger of those of the values and of their distances from the median.</summary>
    public static Mixing Of(IEnumerable<double[]> chains)
    {
        double[][] whole = [.. chains];
        int length = whole.Min(chain => chain.Length) / 2;
        double[] values = [.. whole.SelectMany(chain => chain[..length].Concat(chain[^length..]))];
        double median = values.Median();
        var bulk = OfHalves(Scores(values, length));
        var folded = OfHalves(Scores(Array.ConvertAll(values, value => Math.Abs(value - median)), length));
        return bulk with { RHat = Math.Max(bulk.RHat, folded.RHat) };
    }

    public Mixing Worse(Mixing other) =>
        new(Math.Max(RHat, other.RHat), Math.Min(EffectiveDraws, other.EffectiveDraws));

    /// <summary>The normal deviate of each value's rank, in runs of this length.</summary>
    private static double[][] Scores(double[] values, int length) =>
        [.. values.Ranks().Select(rank => Normal.InvCDF(0, 1, (rank - 0.375) / (values.Length + 0.25))).Chunk(length)];

    /// <summary>Geyer's estimate, which sums autocorrelations in pairs while they stay positive.</summary>
    private static Mixing OfHalves(double[][] halves)
    {
        int length = halves[0].Length;
        double[] means = Array.ConvertAll(halves, half => half.Average());
        double within = halves.Average(half => half.Variance());
        double pooled = (within * (length - 1) / length) + means.Variance();
        int draws = halves.Length * length;

        // Chains that never moved have no finite R̂, and a result file needs a number.
        if (!(within > 0))
            return pooled > 0 ? new Mixing(draws, halves.Length / 2.0) : new Mixing(1, draws);

        double Correlation(int lag) =>
            1 - ((within - halves.Zip(means, (half, mean) => Autocovariance(half, mean, lag)).Average()) / pooled);
        double time = -1;
        double last = double.PositiveInfinity;
        for (int lag = 0; lag + 1 < length; lag += 2)
        {
            last = Math.Min(last, Correlation(lag) + Correlation(lag + 1));
            if (last <= 0)
                break;
            time += 2 * last;
        }

        return new Mixing(Math.Sqrt(pooled / within), draws / Math.Max(1, time));
    }

    private static double Autocovariance(double[] values, double mean, int lag)
    {
        double sum = 0;
        for (int index = lag; index < values.Length; index++)
            sum += (values[index] - mean) * (values[index - lag] - mean);
        return sum / (values.Length - 1);
    }
}
