using Qpt.Data;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>Learns the size of the noise and the shares of bad data from a chain's draws while it warms up.</summary>
/// <remarks>
/// Draws scatter about the data as much as the truth does, so unlike a fit they need no correction for its freedom.
/// The noise also starts wide and narrows, so that a chain far from the answer does not give up on good rows.
/// </remarks>
internal sealed class NoiseLearner(Frequencies data, NoiseModel fitted, double error, bool isSaturated)
{
    /// <summary>The expected noise counts as this many rows, which decides where few rows are to spare.</summary>
    private const double PriorRows = 4;

    /// <summary>Likewise the number of bad rows that are assumed where none is seen.</summary>
    private const double PriorBad = 0.05;

    private const double LargestShare = 0.5;

    /// <summary>The weight of the newest draw.</summary>
    private const double Novelty = 0.25;

    /// <summary>At first a row counts only so many trials that the whole error makes this many counts.</summary>
    private const double FirstCounts = 3;

    /// <summary>No row counts for more trials than this. Exact data would leave the chains no room to move.</summary>
    private const double MostTrials = 1e7;

    private readonly double trials = data.MedianShots * data.Range;
    private double variance = 1 / Math.Min(fitted.Precision, MostTrials / (data.MedianShots * data.Range));

    // With shots, the floor of the quick fit stands for the small errors that it has no room for.
    private CircuitNoise noise = new(fitted with { Floor = data.HasShotNoise ? 0 : fitted.Floor }, fitted.Share);

    /// <summary>The noise to sample under.</summary>
    /// <param name="cooled">From 0, at the start, to 1, once the noise may be as narrow as the data shows.</param>
    public CircuitNoise At(double cooled)
    {
        double first = Math.Min(1, FirstCounts * variance / (error * trials));
        return noise with { Rows = noise.Rows with { Precision = Math.Pow(first, 1 - cooled) / variance } };
    }

    public void Learn(CircuitScore score, CircuitNoise under)
    {
        double least = Math.Max(data.HasShotNoise ? 1 : 0, trials / MostTrials);
        double expected = data.HasShotNoise ? least : Math.Max(least, 1 / fitted.Precision);
        double seen =
            ((score.Pearson / under.Rows.Precision) + (PriorRows * expected)) / (score.Information + PriorRows);
        variance = isSaturated ? expected : Math.Max(least, variance + (Novelty * (seen - variance)));
        noise = new CircuitNoise(noise.Rows with { Share = Share(score.BadRows) }, Share(score.BadCircuits));
    }

    /// <summary>With no rows to spare, none can be shown to be bad.</summary>
    private double Share((double Bad, int All) count) =>
        isSaturated ? 1e-9 : Math.Min(LargestShare, (count.Bad + PriorBad) / (count.All + 1));
}
