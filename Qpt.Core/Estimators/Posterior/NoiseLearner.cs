using Qpt.Forward;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>Learns the size of the noise and the shares of bad data from a chain's draws while it warms up.</summary>
/// <remarks>
/// Draws scatter about the data as much as the truth does, so unlike a fit they need no correction for its freedom.
/// The noise also starts wide and narrows, so that a chain far from the answer does not give up on good rows.
/// </remarks>
internal sealed class NoiseLearner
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

    /// <summary>With no rows to spare, none can be shown to be bad.</summary>
    private const double SaturatedShare = 1e-9;

    private readonly double trials;
    private readonly bool isSaturated;

    // Variances, as multiples of that of the shots.
    private readonly double least;
    private readonly double expected;
    private double variance;

    private readonly double error;
    private CircuitNoise noise;

    public NoiseLearner(Frequencies data, NoiseModel fitted, double error, bool isSaturated)
    {
        this.error = error;
        this.isSaturated = isSaturated;
        trials = data.MedianShots * data.Range;
        least = Math.Max(data.HasShotNoise ? 1 : 0, trials / MostTrials);
        expected = data.HasShotNoise ? least : Math.Max(least, 1 / fitted.Precision);

        // A saturated design teaches nothing, so it cools straight to its last noise. If that narrowed at a stroke,
        // good rows would suddenly miss by far, and a chain would give up on them.
        variance = isSaturated ? expected : Math.Max(1 / fitted.Precision, trials / MostTrials);
        double share = isSaturated ? SaturatedShare : fitted.Share;

        // With shots, the floor of the quick fit stands for the small errors that it has no room for.
        noise = new CircuitNoise(fitted with { Floor = data.HasShotNoise ? 0 : fitted.Floor, Share = share }, share);
    }

    /// <summary>The noise to sample under.</summary>
    /// <param name="cooled">From 0, at the start, to 1, once the noise may be as narrow as the data shows.</param>
    public CircuitNoise At(double cooled)
    {
        double first = Math.Min(1, FirstCounts * variance / (error * trials));
        return noise with { Rows = noise.Rows with { Precision = Math.Pow(first, 1 - cooled) / variance } };
    }

    public void Learn(CircuitScore score, CircuitNoise under)
    {
        if (isSaturated)
            return;
        double seen =
            ((score.Pearson / under.Rows.Precision) + (PriorRows * expected)) / (score.Information + PriorRows);
        variance = Math.Max(least, variance + (Novelty * (seen - variance)));
        noise = new CircuitNoise(noise.Rows with { Share = Share(score.BadRows) }, Share(score.BadCircuits));
    }

    private static double Share((double Bad, int All) count) =>
        Math.Min(LargestShare, (count.Bad + PriorBad) / (count.All + 1));
}
