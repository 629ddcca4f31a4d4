using Qpt.Data;
using Qpt.Likelihoods;
using static Qpt.Numerics.Messages;

namespace Qpt.Estimators.Robust;

/// <summary>The reasons to doubt a robust fit.</summary>
internal static class RobustWarnings
{
    /// <summary>Hardware commonly scatters up to 2.6 times as much as shot noise.</summary>
    private const double LargestNoiseScale = 3;

    /// <summary>With few rows, recovery starts to fail at about this share.</summary>
    private const double LargestShare = 0.27;

    /// <summary>With fewer clean rows for each unknown, a fit can bend to whatever it is given.</summary>
    private const double FewestRowsPerUnknown = 2;

    /// <summary>The next rank can be tested with this many.</summary>
    private const double RowsToTestRank = 1.5;

    /// <summary>Settings for this share of all the unknowns leave a fit little room, whatever its rank.</summary>
    private const double NearlyComplete = 0.8;

    /// <summary>
    /// Without shots, a scatter of this share of a typical value is taken as a model that does not fit.
    /// </summary>
    private const double LargestRelativeNoise = 0.25;

    /// <summary>
    /// Corruptions below this may be the gate's own noise, if they make up the second figure's share of all.
    /// </summary>
    private const double Slight = 0.1;
    private const double ManySlight = 0.2;

    /// <summary>
    /// A gate counts as noisy below this purity, above this scatter, or if the next rank gains this much for each
    /// unknown.
    /// </summary>
    private const double NoisyPurity = 0.97;
    private const double NoisyScale = 1.6;
    private const double NoisyGain = 0.6;

    /// <summary>A purity within this factor of the least possible.</summary>
    private const double NearlyDepolarized = 1.5;

    /// <summary>A gain in log-likelihood of five standard errors, for one unknown.</summary>
    private const double SignificantGain = 12.5;

    /// <summary>A loss below this hardly moves a fidelity.</summary>
    private const double SmallestLoss = 0.005;

    /// <summary>Warns if a free overall efficiency explains the data clearly better.</summary>
    public static IEnumerable<string> Losses(RobustFit fit, RobustFit? withEfficiency)
    {
        if (
            withEfficiency is { } free
            && fit.Loss - free.Loss > SignificantGain
            && Math.Abs(free.Point.LogRate) > SmallestLoss
        )
            yield return Invariant(
                $"The values are about {100 * Math.Exp(free.Point.LogRate):F0}% of what they should add up "
                    + $"to, which biases the fidelity. "
                    + $"Fit a lossy gate, or give the counts without shots so that the rate is fitted."
            );
    }

    /// <param name="problem">The rows.</param>
    /// <param name="choice">The fit and its rivals.</param>
    /// <param name="ladder">Knows which ranks fit in memory.</param>
    /// <param name="corruptions">Those of the flagged rows, as shares of the physical range.</param>
    public static IEnumerable<string> For(
        RobustProblem problem,
        RobustChoice choice,
        RankLadder ladder,
        double[] corruptions
    )
    {
        var (data, isLossy) = problem;
        var fit = choice.Best;
        int order = problem.Design.Order;
        string subject = problem.Design.Subject;
        if (choice.Rival is { } rival)
            yield return Invariant(
                $"Restarts disagree: another {subject}, with a fidelity of only {rival.Agreement(fit):F2} "
                    + $"to this one, fits about as well. Measure more settings."
            );
        if (TooFewRows(problem, choice, corruptions) is { } tooFew)
            yield return tooFew;
        int next = RankLadder.Above(fit.Rank);
        if (next <= order && !ladder.FitsInMemory(next))
            yield return $"A rank above {fit.Rank} does not fit in memory, and was not tried.";
        if (Scatter(data, fit.Noise) is { } scatter)
            yield return scatter;
        if (fit.Score.Outliers > LargestShare * data.Count)
            yield return Invariant(
                $"{100 * fit.Score.Outliers / data.Count:F0}% of the rows look corrupted, which is too many "
                    + $"for the fit to be trusted."
            );
        if (order > 2 && fit.Point.Map().Purity * order < NearlyDepolarized)
            yield return $"The result is close to the fully depolarising {subject}, which is also what data with no "
                + $"signal gives. Check the labels.";
        if (isLossy && data.HasUnknownRate)
            yield return "With an unknown rate, only relative losses can be seen. "
                + "The success probability assumes that the best input always succeeds.";
    }

    private static string? TooFewRows(RobustProblem problem, RobustChoice choice, double[] corruptions)
    {
        var design = problem.Design;
        int rank = choice.Best.Rank;
        int next = RankLadder.Above(rank);
        double clean = problem.CleanSettings(choice.Best);
        double complete = design.Unknowns(design.Order);
        if (clean < FewestRowsPerUnknown * problem.Unknowns(rank) && clean <= NearlyComplete * complete)
            return Invariant(
                $"There are too few rows to identify the {design.Subject}: {clean:F0} clean settings for "
                    + $"{problem.Unknowns(rank)} unknowns at rank {rank}. Measure more settings."
            );

        bool cannotTestNext =
            next <= design.Order && clean < RowsToTestRank * problem.Unknowns(next) && clean < complete + 1;
        return cannotTestNext && IsNoisy(problem, choice, corruptions)
            ? Invariant(
                $"The {design.Subject} is noisy, and {clean:F0} clean settings are too few to test a rank "
                    + $"above {rank}, so the fidelity may be too high. Measure more settings."
            )
            : null;
    }

    /// <summary>
    /// Noise that a low rank cannot describe shows as impurity, as scatter, as slight outliers, or as a gain from the
    /// next rank.
    /// </summary>
    private static bool IsNoisy(RobustProblem problem, RobustChoice choice, double[] corruptions)
    {
        var (fit, above, _) = choice;
        int moreUnknowns = problem.Unknowns(RankLadder.Above(fit.Rank)) - problem.Unknowns(fit.Rank);
        return fit.Point.Map().Purity < NoisyPurity
            || (problem.Data.HasShotNoise && 1 / Math.Sqrt(fit.Noise.Precision) > NoisyScale)
            || corruptions.Count(size => Math.Abs(size) < Slight) >= Math.Max(2, ManySlight * corruptions.Length)
            || (above is not null && fit.Loss - above.Loss > NoisyGain * moreUnknowns);
    }

    private static string? Scatter(Frequencies data, NoiseModel noise)
    {
        if (noise.Scale(data) is { } scale)
            return scale > LargestNoiseScale
                ? Invariant(
                    $"The residuals are {scale:F1} times shot noise. Drift, wrong labels, wrong shot "
                        + $"counts, losses, or preparation and readout errors may be biasing the result."
                )
                : null;
        double relative = noise.Scatter(data) / data.Typical;
        return relative > LargestRelativeNoise
            ? Invariant(
                $"The residuals are {relative:P0} of a typical value, so the model describes the data "
                    + $"poorly. Check the labels and the normalisation."
            )
            : null;
    }
}
