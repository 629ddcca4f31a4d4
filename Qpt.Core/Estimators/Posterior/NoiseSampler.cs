using MathNet.Numerics;
using Qpt.Forward;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>Draws the noise's unknowns, given the gate: its variance, and the shares of bad data.</summary>
/// <remarks>A chain takes this Gibbs step between trajectories, so its draws hold the noise's uncertainty.</remarks>
internal sealed class NoiseSampler
{
    /// <summary>Beforehand, a share of bad data has Jeffreys's distribution, and is at most a half.</summary>
    private const double PriorCount = 0.5;
    private const double LargestShare = 0.5;

    /// <summary>At first a row counts only so many trials that the whole error makes this many counts.</summary>
    private const double FirstCounts = 3;

    /// <summary>No row counts for more trials than this. Exact data would leave the chains no room to move.</summary>
    public const double MostTrials = 1e7;

    /// <summary>With no rows to spare, none can be shown to be bad.</summary>
    private const double SaturatedShare = 1e-9;

    /// <summary>A thinner tail, as from unnaturally smooth data, hugs the limit and cannot be inverted.</summary>
    private const double ThinnestTail = 1e-12;

    private readonly bool isSaturated;
    private readonly CircuitNoise fitted;
    private readonly double firstPrecision;

    // Variances, as multiples of that of the shots.
    private readonly double least;
    private readonly double expected;

    /// <param name="data">The rows.</param>
    /// <param name="noise">That of the quick fit.</param>
    /// <param name="error">The weight of the errors that a chain must still find.</param>
    /// <param name="isSaturated">Whether no row is to spare, so that the noise must be taken as stated.</param>
    public NoiseSampler(Frequencies data, NoiseModel noise, double error, bool isSaturated)
    {
        this.isSaturated = isSaturated;
        double trials = data.MedianShots * data.Range;
        least = Math.Max(data.HasShotNoise ? 1 : 0, trials / MostTrials);
        expected = data.HasShotNoise ? least : Math.Max(least, 1 / noise.Precision);
        double precision = 1 / (isSaturated ? expected : Math.Max(1 / noise.Precision, least));
        double share = isSaturated ? SaturatedShare : noise.Share;
        firstPrecision = Math.Min(precision, FirstCounts / (error * trials));

        // With shots, the floor of the quick fit stands for the small errors that it has no room for.
        fitted = new CircuitNoise(new NoiseModel(precision, data.HasShotNoise ? 0 : noise.Floor, share), share);
    }

    /// <summary>Noise that narrows, so that a chain far from the answer does not give up on good rows.</summary>
    /// <param name="cooled">From 0, at the start, to 1, where it is the quick fit's.</param>
    public CircuitNoise Cooling(double cooled)
    {
        double precision = Math.Pow(firstPrecision, 1 - cooled) * Math.Pow(fitted.Rows.Precision, cooled);
        return fitted with { Rows = fitted.Rows with { Precision = precision } };
    }

    public CircuitNoise Next(CircuitScore score, CircuitNoise under, SeededRandom random)
    {
        if (isSaturated)
            return fitted;
        double Beta(double bad, int all) => random.Beta(bad + PriorCount, all - bad + PriorCount);
        double Share((double Bad, int All) seen) => Math.Clamp(Beta(seen.Bad, seen.All), SaturatedShare, LargestShare);
        double precision = Precision(score.Pearson / under.Rows.Precision, score.Information, random);
        return new CircuitNoise(new(precision, fitted.Rows.Floor, Share(score.BadRows)), Share(score.BadCircuits));
    }

    /// <summary>
    /// Beforehand the precision is exponential about the expected one, and any more than the shots allow counts as just
    /// that. The residuals turn this into a gamma distribution below that limit, and a lump at it.
    /// </summary>
    private double Precision(double squares, double freedom, SeededRandom random)
    {
        double shape = (freedom / 2) + 1;
        double rate = (squares / 2) + expected;
        double limit = rate / least;
        double below = SpecialFunctions.GammaLowerRegularized(shape, limit);
        double lump =
            Math.Exp(((shape - 1) * Math.Log(limit)) - limit - SpecialFunctions.GammaLn(shape)) * rate / expected;
        double place = random.Uniform() * (below + lump);
        bool isBelow = place < below && place > ThinnestTail;
        return isBelow ? SpecialFunctions.GammaLowerRegularizedInv(shape, place) / rate : 1 / least;
    }
}
