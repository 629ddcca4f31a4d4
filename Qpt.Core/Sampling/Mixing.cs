using MathNet.Numerics.Statistics;

namespace Qpt.Sampling;

/// <summary>How well some chains have explored one quantity.</summary>
/// <param name="Disagreement">
/// Gelman and Rubin's R̂ on the chains' halves: 1 if they agree, and more if they do not.
/// </param>
/// <param name="EffectiveDraws">The number of independent draws that would say as much.</param>
internal readonly record struct Mixing(double Disagreement, double EffectiveDraws)
{
    /// <summary>Geyer's estimate, which sums autocorrelations in pairs while they stay positive.</summary>
    public static Mixing Of(IEnumerable<double[]> chains)
    {
        double[][] whole = [.. chains];
        int length = whole.Min(chain => chain.Length) / 2;
        double[][] halves = [.. whole.SelectMany(chain => new[] { chain[..length], chain[^length..] })];
        double[] means = Array.ConvertAll(halves, half => half.Average());
        double within = halves.Average(half => half.Variance());
        double pooled = (within * (length - 1) / length) + means.Variance();
        int draws = whole.Sum(chain => chain.Length);
        if (!(within > 0))
            return pooled > 0 ? new Mixing(double.PositiveInfinity, whole.Length) : new Mixing(1, draws);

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
