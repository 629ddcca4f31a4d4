using Qpt.Forward;

namespace Qpt.Likelihoods;

/// <summary>How rows scatter about their means. <see cref="RobustParameters"/> gives the formulas.</summary>
/// <param name="Precision">The share of the shots that the clean rows behave as if they had.</param>
/// <param name="Floor">Noise that remains where an outcome is certain.</param>
/// <param name="Share">The share of outliers; zero selects the soft loss, which gives up on no row.</param>
internal readonly record struct NoiseModel(double Precision, double Floor, double Share)
{
    /// <summary>Data without shots is taken to be no better than this many trials: five decimals or so.</summary>
    private const double FinestTrials = 1e10;

    public bool IsSoft => Share == 0;

    public static double LargestPrecision(Frequencies data) => data.HasShotNoise ? 1 : FinestTrials;

    /// <summary>The variance of one trial at a typical frequency, under this floor.</summary>
    public static double TypicalVariance(Frequencies data, double floor) =>
        (data.Typical + floor) * (1 - data.Typical + floor) / (1 + (2 * floor));

    /// <summary>
    /// Noise that is nearly the same on every row. Its size and its floor are in units of a typical frequency.
    /// </summary>
    public static NoiseModel Blurred(Frequencies data, double size, double floor, double share)
    {
        double offset = floor * data.Typical;
        double precision = TypicalVariance(data, offset) / Math.Pow(size * data.Typical, 2) / data.MedianShots;
        return new NoiseModel(Math.Min(LargestPrecision(data), precision), offset, share);
    }

    /// <summary>The variance of a clean sorted row with this mean.</summary>
    public double Variance(Frequencies data, int row, double mean)
    {
        double trials = data.Shots[row] * Precision;
        double offset = Floor + data.Floors[row] + (RobustParameters.PseudoCount / trials);
        mean = Math.Clamp(mean, 0, 1);
        return (mean + offset) * (1 - mean + offset) / (trials * (1 + (2 * offset)));
    }

    /// <summary>The standard deviation of a typical row.</summary>
    public double Scatter(Frequencies data) => Math.Sqrt(TypicalVariance(data, Floor) / (Precision * data.MedianShots));

    /// <summary>The scatter of a typical row as a multiple of shot noise; null where that is not known.</summary>
    public double? Scale(Frequencies data) =>
        data.HasShotNoise ? Scatter(data) / new NoiseModel(1, 0, 0).Scatter(data) : null;
}
