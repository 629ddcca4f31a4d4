using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>The reasons to doubt a fit that name no cause.</summary>
internal sealed class Symptoms(FitRun run, Estimate estimate)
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

    /// <summary>A purity within this factor of the least possible.</summary>
    private const double NearlyDepolarized = 1.5;

    private readonly Design design = run.Design;

    public IEnumerable<Diagnosis> OfTooLittleData()
    {
        if (HasNoSignal())
            yield return new Diagnosis(
                Codes.NoSignal,
                "The fit finds no signal above shot noise, so the result means little. Measure more "
                    + "settings, or more shots."
            );
        if (estimate.Robust?.Choice is { Rival: { } rival } choice)
        {
            string spans = estimate.Posterior is null ? "" : " An interval spans both.";
            yield return new Diagnosis(
                Codes.RivalFit,
                Invariant(
                    $"Restarts disagree: another {design.Subject}, with a fidelity of only "
                        + $"{rival.Agreement(choice.Best):F2} to this one, fits about as well.{spans} Measure more "
                        + $"settings."
                )
            );
        }

        if (TooFewSettings() is { } tooFew)
            yield return new Diagnosis(Codes.TooFewSettings, tooFew);
        if (
            run.Monitor.Stopped is null
            && estimate.Posterior?.Best.Mixing is { Disagreement: > PosteriorSampler.LargestDisagreement } mixing
        )
            yield return new Diagnosis(
                Codes.ChainsDisagree,
                Invariant(
                    $"The sampler's chains disagree (R-hat {mixing.Disagreement:F2}), so the intervals are "
                        + $"rough, and have been widened. Ask for more draws."
                )
            );
        if (estimate.IsRankLimitedByMemory)
            yield return new Diagnosis(
                Codes.Device,
                $"A rank above {estimate.KrausRank} does not fit in memory, and was not tried."
            );
    }

    public IEnumerable<Diagnosis> OfMisfit()
    {
        if (estimate.Misfits)
            yield return new Diagnosis(
                Codes.ExcessNoise,
                "Over a quarter of the rows miss the fit by far more than shot noise. Check for heavy "
                    + "corruption, wrong labels or losses."
            );
        if (estimate.NoiseScale is > LargestNoiseScale and var scale)
            yield return new Diagnosis(
                Codes.ExcessNoise,
                Invariant(
                    $"The residuals are {scale:F2} times shot noise. Drift, wrong labels, wrong shot counts, "
                        + $"losses, or preparation and readout errors may be biasing the result."
                )
            );
        if (estimate is not { Robust.Problem.Data: var data, Noise: { } noise })
            yield break;

        double relative = noise.Scatter(data) / data.Typical;
        if (!data.HasShotNoise && relative > LargestRelativeNoise)
            yield return new Diagnosis(
                Codes.ExcessNoise,
                Invariant(
                    $"The residuals are {100 * relative:F0}% of a typical value, so the model describes the "
                        + $"data poorly. Check the labels and the normalisation."
                )
            );
        if (design.Order > 2 && estimate.Factor.Purity * design.Order < NearlyDepolarized)
            yield return new Diagnosis(
                Codes.NoSignal,
                $"The result is close to the fully depolarising {design.Subject}, which is also what data "
                    + $"with no signal gives. Check the labels."
            );
    }

    public IEnumerable<Diagnosis> OfManyOutliers()
    {
        if (estimate.OutlierProbabilities?.Average() is > LargestShare and var share)
            yield return new Diagnosis(
                Codes.ManyOutliers,
                Invariant(
                    $"{100 * share:F0}% of the rows look corrupted, which is too many for the fit to be "
                        + $"trusted. Look for what they have in common."
                ),
                estimate.Flagged
            );
    }

    /// <summary>What the options made the fit take for granted.</summary>
    public IEnumerable<Diagnosis> Assumptions()
    {
        var options = run.Options;
        (bool Applies, string Message)[] assumptions =
        [
            (
                options.Real,
                "The matrix was restricted to be real. That hides complex errors, so the fidelity is not a "
                    + "measurement of real hardware."
            ),
            (
                options.Basis.Name == "svd",
                "The SVD basis of a target pulls the fit toward that target, so the fidelity to it is not an "
                    + "independent measurement."
            ),
            (
                options.Estimator == Estimator.Lasso && run.Data.ValuesAreCounts,
                "The rate was fitted by the robust estimator and then held fixed; the certificate holds for that rate."
            ),
            (
                options.Lossy && run.Data.ValuesAreCounts,
                "With an unknown rate, only relative losses can be seen. The success probability assumes "
                    + "that the best input always succeeds."
            ),
        ];
        return assumptions
            .Where(assumption => assumption.Applies)
            .Select(assumption => new Diagnosis(Codes.Assumption, assumption.Message));
    }

    /// <summary>
    /// Whether the fit differs from the fully depolarising channel by little more than a fit to pure shot noise would.
    /// </summary>
    /// <remarks>
    /// A stabiliser state in few Pauli observables ends this way: its rare non-zero values look like outliers.
    /// </remarks>
    private bool HasNoSignal()
    {
        var data = run.Data;
        if (!data.HasShots)
            return false;
        double[] backgrounds = design.Unsort(design.Backgrounds());
        double Variance(double mean) => data.ValuesAreExpectations ? 1 : Math.Max(mean * (1 - mean), 1e-9);
        double explained = data
            .Rows.Select((row, index) =>
                Math.Pow(estimate.Predictions[index] - backgrounds[index], 2)
                * row.Shots.GetValueOrDefault()
                / Variance(backgrounds[index])
            )
            .Sum();

        // Noise lets a low-rank fit explain up to two for each unknown, and any fit one for each row. This is twice
        // that.
        return explained < Math.Min(4.0 * design.Unknowns(Math.Max(1, estimate.KrausRank)), 2.0 * design.Count);
    }

    private string? TooFewSettings()
    {
        if (design.IsComplete && estimate.Flagged.Length == 0)
            return null;
        if (SignalRows() is var rows && rows < RowsPerGenerator * int.Log2(design.Order))
            return Invariant(
                $"Only about {rows:F0} observables are far from zero, and a few bad rows could imitate them. "
                    + $"Measure more settings."
            );

        if (estimate.Robust is not var (problem, choice))
        {
            bool areEnough =
                design.DistinctRows * (1 - (estimate.Flagged.Length / (double)design.Count))
                >= FewestRowsPerUnknown * design.Unknowns(1);
            return areEnough
                ? null
                : $"{design.DistinctRows} settings are too few to identify even a pure {design.Subject}, which "
                    + $"has {design.Unknowns(1)} unknowns. A small gap proves optimality, not that the data decide "
                    + $"the answer.";
        }

        // The posterior allows for the ranks that the data cannot test, so it needs only the leading operator to be
        // sure.
        int rank = estimate.Posterior is null ? choice.Best.Rank : 1;
        double clean = problem.CleanSettings(choice.Best);
        double complete = design.Unknowns(design.Order);
        if (clean < FewestRowsPerUnknown * problem.Unknowns(rank) && clean <= NearlyComplete * complete)
            return Invariant(
                $"There are too few rows to identify the {design.Subject}: {clean:F0} clean settings for "
                    + $"{problem.Unknowns(rank)} unknowns at rank {rank}. Measure more settings."
            );

        int next = RankLadder.Above(rank);
        bool cannotTestNext =
            next <= design.Order && clean < RowsToTestRank * problem.Unknowns(next) && clean < complete + 1;
        return estimate.Posterior is null && cannotTestNext && IsNoisy(problem, choice)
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
    private double SignalRows()
    {
        if (!run.Data.ValuesAreExpectations || design.DistinctRows > NearlyComplete * design.Unknowns(design.Order))
            return double.PositiveInfinity;

        double[] squares =
        [
            .. estimate.Predictions.Zip(design.Unsort(design.Backgrounds()), (mean, background) =>
                Math.Pow(mean - background, 2)
            ),
        ];
        return Math.Pow(squares.Sum(), 2) / squares.Sum(square => square * square);
    }

    /// <summary>
    /// Noise that a low rank cannot describe shows as impurity, as scatter, as slight outliers, or as a gain from the
    /// next rank.
    /// </summary>
    private bool IsNoisy(RobustProblem problem, RobustChoice choice)
    {
        var (fit, above, _) = choice;
        int moreUnknowns = problem.Unknowns(RankLadder.Above(fit.Rank)) - problem.Unknowns(fit.Rank);
        int slight = estimate.Flagged.Count(row =>
            Math.Abs(estimate.Corruption[row]) < Slight * problem.Data.Unit * problem.Data.Range
        );
        return estimate.Factor.Purity < NoisyPurity
            || (problem.Data.HasShotNoise && 1 / Math.Sqrt(fit.Noise.Precision) > NoisyScale)
            || slight >= Math.Max(2, ManySlight * estimate.Flagged.Length)
            || (above is not null && fit.Loss - above.Loss > NoisyGain * moreUnknowns);
    }
}
