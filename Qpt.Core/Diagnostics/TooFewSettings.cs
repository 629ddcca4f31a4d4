using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Notices fewer clean settings than the unknowns need.</summary>
internal static class TooFewSettings
{
    /// <summary>With fewer clean rows for each unknown, a fit can bend to whatever it is given.</summary>
    private const double FewestRowsPerUnknown = 2;

    /// <summary>The next rank can be tested with this many.</summary>
    private const double RowsToTestRank = 1.5;

    /// <summary>Settings for this share of all the unknowns leave a fit little room, whatever its rank.</summary>
    private const double NearlyComplete = 0.8;

    /// <summary>A corruption below this may be the gate's own noise.</summary>
    private const double Slight = 0.1;

    /// <summary>That is suspected once the slight ones make up this share of all.</summary>
    private const double ManySlight = 0.2;

    /// <summary>
    /// A gate counts as noisy below this purity, above this scatter, or if the next rank gains this much for each
    /// unknown.
    /// </summary>
    private const double NoisyPurity = 0.97;
    private const double NoisyScale = 1.6;
    private const double NoisyGain = 0.6;

    /// <summary>
    /// A Clifford gate or a stabiliser state is fixed by one observable for each generator. It takes this many to check
    /// them.
    /// </summary>
    private const double RowsPerGenerator = 1.6;

    public static IEnumerable<Diagnosis> Of(Fit fit) =>
        Fault(fit) is { } fault ? [new(Codes.TooFewSettings, fault)] : [];

    private static string? Fault(Fit fit)
    {
        var (problem, design) = (fit.Problem, fit.Design);
        if (design.IsComplete && fit.Flagged.Length == 0)
            return null;
        if (SignalRows(fit) is var rows && rows < RowsPerGenerator * int.Log2(design.Order))
            return Invariant(
                $"Only about {rows:F0} observables are far from zero, and a few bad rows could imitate them. "
                    + $"Measure more settings."
            );

        if (fit.Evidence is not { } evidence)
        {
            bool areEnough =
                design.DistinctRows * (1 - (fit.Flagged.Length / (double)design.Count))
                >= FewestRowsPerUnknown * design.Unknowns(1);
            return areEnough
                ? null
                : $"{design.DistinctRows} settings are too few to identify even a pure {design.Subject}, which "
                    + $"has {design.Unknowns(1)} unknowns. A small gap proves optimality, not that the data decide "
                    + $"the answer.";
        }

        // The posterior allows for the ranks that the data cannot test, so it needs only the leading operator to be
        // sure.
        int rank = fit.Posterior is null ? evidence.Rank : 1;
        double clean = problem.CleanSettings(evidence.Score.Outliers);
        double complete = design.Unknowns(design.Order);
        if (clean < FewestRowsPerUnknown * problem.Unknowns(rank) && clean <= NearlyComplete * complete)
            return Invariant(
                $"There are too few rows to identify the {design.Subject}: {clean:F0} clean settings for "
                    + $"{problem.Unknowns(rank)} unknowns at rank {rank}. Measure more settings."
            );

        int next = Problem.RankAbove(rank);
        bool cannotTestNext =
            next <= design.Order && clean < RowsToTestRank * problem.Unknowns(next) && clean < complete + 1;
        return fit.Posterior is null && cannotTestNext && IsNoisy(fit, evidence)
            ? Invariant(
                $"The {design.Subject} is noisy, and {clean:F0} clean settings are too few to test a rank "
                    + $"above {rank}, so the fidelity may be too high. Measure more settings, or ask for draws."
            )
            : null;
    }

    /// <summary>
    /// The effective number of observables that the fit rests on; infinite for other data, and where nearly all are
    /// measured.
    /// </summary>
    private static double SignalRows(Fit fit)
    {
        var design = fit.Design;
        if (!fit.Data.ValuesAreExpectations || design.DistinctRows > NearlyComplete * design.Unknowns(design.Order))
            return double.PositiveInfinity;

        double[] squares =
        [
            .. fit.Predictions.Zip(design.Unsort(design.Backgrounds()), (mean, background) =>
                Math.Pow(mean - background, 2)
            ),
        ];
        return Math.Pow(squares.Sum(), 2) / squares.Sum(square => square * square);
    }

    /// <summary>
    /// Noise that a low rank cannot describe shows as impurity, as scatter, as slight outliers, or as a gain from the
    /// next rank.
    /// </summary>
    private static bool IsNoisy(Fit fit, Evidence evidence)
    {
        var (problem, data) = (fit.Problem, fit.Problem.Frequencies);
        int moreUnknowns = problem.Unknowns(Problem.RankAbove(evidence.Rank)) - problem.Unknowns(evidence.Rank);
        int slight = fit.Flagged.Count(row => Math.Abs(fit.Corruption[row]) < Slight * data.Unit * data.Range);
        return fit.Factor.Purity < NoisyPurity
            || (data.HasShotNoise && 1 / Math.Sqrt(evidence.Score.Noise.Precision) > NoisyScale)
            || slight >= Math.Max(2, ManySlight * fit.Flagged.Length)
            || evidence.NextRankGain > NoisyGain * moreUnknowns;
    }
}
