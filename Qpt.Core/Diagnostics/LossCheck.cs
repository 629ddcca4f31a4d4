using System.Globalization;
using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Runtime;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>
/// Tests whether lost probability, or else a lopsided readout, explains the data far better than a fit that keeps the
/// trace.
/// </summary>
/// <remarks>
/// Both make values add up wrongly, and a robust fit would write the telling rows off. Each is tried as a refit from
/// the quick fit, and judged by its gain in penalised log-likelihood.
/// </remarks>
internal sealed class LossCheck(FitRun run, Estimate estimate)
{
    /// <summary>
    /// A gain counts if it is this many of its own standard deviations above what its unknowns gain by chance.
    /// </summary>
    private const double Deviations = 4;

    /// <summary>It must also clear this much more, since few unknowns gain with a long tail.</summary>
    private const double Margin = 4;

    private const int RowsPerUnknown = 2;

    /// <summary>A lead in log-likelihood that settles which of two explanations is right.</summary>
    private const double Decisive = 9;

    /// <summary>
    /// With clean settings for this share of all the unknowns, the quick fit could have found any error that keeps the
    /// trace.
    /// </summary>
    private const double NearlyComplete = 0.8;

    private const int TrialDraws = 20;
    private const int MostSampledQubits = 4;

    /// <summary>
    /// A fit of too low a rank can gain from an efficiency a few percent above 1, so only more than this is a wrong
    /// scale.
    /// </summary>
    private const double SmallestExcess = 0.08;

    /// <summary>A loss below this hardly moves a fidelity.</summary>
    private const double SmallestLoss = 0.005;

    /// <summary>A quick fit with this share of outliers may be no start for a lossy one.</summary>
    private const double WreckedShare = 0.25;

    /// <summary>Nor may one that scatters by this share of a typical value.</summary>
    private const double WreckedScatter = 0.25;

    /// <summary>The one-sided readout errors that are tried. Each qubit's is then halved or doubled.</summary>
    private static readonly double[] ReadoutErrors = [0.02, 0.05, 0.12];

    public Cause? Run()
    {
        var data = run.Data;
        bool canShowLoss =
            !run.Options.Lossy
            && !data.ValuesAreExpectations
            && data.CircuitRows.Length * run.Design.Outputs < data.Rows.Count;
        if (
            !canShowLoss
            || estimate.Robust is not (var problem, { Best: var best })
            || (data.Scheme == Scheme.State && data.ValuesAreCounts)
        )
            return null;

        // With no settings to spare, any further unknown would gain.
        if (run.Design.DistinctRows < RowsPerUnknown * problem.Unknowns(1))
            return null;

        var lossy = run with { Options = run.Options with { Lossy = true } };
        var (withLoss, gain) = FitLoss(lossy, problem, best);
        int unknowns = run.Design.Inputs * run.Design.Inputs;
        var (efficiency, evenGain) = data.ValuesAreCounts ? (1, 0) : Efficiency(problem, best);
        if (efficiency > 1 + SmallestExcess && IsSignificant(evenGain, 1) && evenGain > gain)
            return new Cause(DescribeExcess(efficiency)) { LeavesNoAnswer = true };

        // A slight excess is no loss, but where it cannot be a rank too low, it may be the readout.
        bool isRescaled = IsSignificant(evenGain, 1) && Math.Abs(1 - efficiency) > SmallestLoss;
        bool seemsLossy = IsSignificant(gain, unknowns) || (isRescaled && efficiency < 1);
        bool isNearlyComplete = run.Design.DistinctRows > NearlyComplete * run.Design.Unknowns(run.Design.Order);
        if (
            isNearlyComplete
                ? !seemsLossy && !isRescaled
                : !seemsLossy || AreSmallErrorsEnough(lossy, withLoss, problem, best)
        )
            return null;

        // Each explanation is charged one unit for each of its unknowns.
        double evidence = Math.Max(gain - unknowns, evenGain - 1);
        if (Readout(best) is var (errors, readoutGain) && readoutGain - run.Data.Qubits > evidence - Decisive)
            return new Cause(DescribeReadout(errors));
        return seemsLossy && DescribeLoss(withLoss) is { } loss ? new Cause(loss) { WithLoss = withLoss } : null;
    }

    private static bool IsSignificant(double gain, int unknowns) =>
        gain > (unknowns / 2.0) + (Deviations * Math.Sqrt(unknowns / 2.0)) + Margin;

    private static Diagnosis DescribeExcess(double efficiency) =>
        new(
            Codes.Scale,
            Invariant(
                $"The values are about {100 * efficiency:F0}% of what their shots allow. "
                    + $"Check the shots, or subtract the background."
            )
        );

    private static Diagnosis DescribeReadout(QubitSpam[] errors)
    {
        string lost = errors.Sum(qubit => qubit.P0Given1 - qubit.P1Given0) > 0 ? "1 as 0" : "0 as 1";
        string sizes = string.Join(
            ", ",
            errors.Select(qubit => Invariant($"{100 * (qubit.P0Given1 + qubit.P1Given0):F0}%"))
        );
        return new Diagnosis(
            Codes.Readout,
            $"The readout seems lopsided: it reads {lost} more often than the reverse, by roughly {sizes}. "
                + $"That counts against the gate, and a lossy fit would hide real errors. Measure a calibration with "
                + $"no gate, or give the known readout errors."
        );
    }

    /// <summary>The lossy fit, and what it gains over the quick fit.</summary>
    private (Estimate Estimate, double Gain) FitLoss(FitRun lossy, RobustProblem problem, RobustFit best)
    {
        var random = new SeededRandom(run.Options.Seed, Purpose.Starts, StartStream.HiddenColumn);
        var refit = Refit(lossy, best with { Point = best.Point.WithLoss(random) }, best);
        if (best.Noise.Share < WreckedShare && best.Noise.Scatter(problem.Data) < WreckedScatter * problem.Data.Typical)
            return refit;

        // A large loss leads the quick fit to a wrong gate, from which no descent finds the right one.
        var (fresh, criterion) = RobustEstimator.Search(lossy);
        double gain = RankLadder.Criterion(problem, best) - criterion;
        return gain > refit.Gain ? (fresh, gain) : refit;
    }

    /// <summary>The fit under another model, and what it gains over the quick fit.</summary>
    private (Estimate Estimate, double Gain) Refit(FitRun other, RobustFit start, RobustFit best)
    {
        var (refit, criterion) = RobustEstimator.Refit(other, start);
        return (refit, RankLadder.Criterion(estimate.Robust.GetValueOrDefault().Problem, best) - criterion);
    }

    /// <summary>
    /// Few settings cannot test a higher rank, and then dephasing also looks like loss. Draws of the two posteriors
    /// tell them apart.
    /// </summary>
    /// <remarks>
    /// Draws of a model that is right miss the data by as much as the truth does, however many unknowns it has.
    /// </remarks>
    private bool AreSmallErrorsEnough(FitRun lossy, Estimate withLoss, RobustProblem problem, RobustFit best)
    {
        if (run.Data.Qubits > MostSampledQubits)
            return false;

        using var host = new CpuDevice(1);
        using var workspace = new Workspace(host);
        var data = problem.Data;
        var likelihood = new RowLikelihood(workspace, data);
        var noise = withLoss.Noise ?? best.Noise;

        double Misfit(FitRun model, Estimate fit)
        {
            if (
                PosteriorEstimator
                    .Refine(fit, model with { Options = model.Options with { Draws = TrialDraws, Bootstrap = 0 } })
                    .Posterior?.Best
                is not { } draws
            )
                return double.NaN;

            double gain = (fit.Rate ?? 1) * fit.SuccessProbability / data.Unit;
            return draws.All.Average(draw =>
            {
                double[] means = Array.ConvertAll(ForwardModel.Predict(run.Design, draws.ToFactor(draw)), mean =>
                    gain * draw.Trace * mean
                );
                return likelihood.Summarize(workspace.Vector(means), noise).Loss;
            });
        }

        // The difference scatters by about the root of the number of unknowns that the loss adds.
        return Misfit(run, estimate) - Misfit(lossy, withLoss) < Decisive + run.Design.Inputs;
    }

    private (double Efficiency, double Gain) Efficiency(RobustProblem problem, RobustFit best)
    {
        using var fitter = new RobustFitter(run.Device, problem, run.Monitor);
        var free = fitter.RefineWithEfficiency(best);
        return (Math.Exp(free.Point.LogRate), best.Loss - free.Loss);
    }

    /// <summary>
    /// The best one-sided readout errors that a short search finds; null where they cannot be modelled.
    /// </summary>
    private (QubitSpam[] Errors, double Gain)? Readout(RobustFit best)
    {
        bool areProducts = run.Data.Rows.All(row =>
            row.Outcome.Sites is not null && row.Preparation is null or { Sites: not null }
        );
        if (run.Options.Spam is not null || !areProducts || run.Design.Order > Limits.DenseOrder)
            return null;

        (QubitSpam[] Errors, double Gain) Try(IEnumerable<QubitSpam> errors) =>
            ([.. errors], Refit(run.WithSpam(new SpamModel(errors)), best, best).Gain);
        var found = ReadoutErrors
            .SelectMany(size => new QubitSpam[] { new(0, 0, size), new(0, size, 0) })
            .Select(errors => Try(Enumerable.Repeat(errors, run.Data.Qubits)))
            .MaxBy(trial => trial.Gain);
        for (int qubit = 0; qubit < run.Data.Qubits && found.Gain > 0; qubit++)
        {
            var centre = found;
            QubitSpam Scaled(QubitSpam errors, double factor) =>
                new(0, factor * errors.P1Given0, factor * errors.P0Given1);
            found = ((double[])[0.6, 1.6])
                .Select(factor =>
                    Try(centre.Errors.Select((errors, index) => index == qubit ? Scaled(errors, factor) : errors))
                )
                .Append(centre)
                .MaxBy(trial => trial.Gain);
        }

        return found;
    }

    private Diagnosis? DescribeLoss(Estimate withLoss)
    {
        var map = withLoss.Factor;
        var (survivals, vectors) = map.Survivals(withLoss.SuccessProbability);
        double worst = 1 - survivals[^1];
        if (worst < SmallestLoss)
            return null;

        int level = Enumerable.Range(0, map.Inputs).MaxBy(k => vectors[k, map.Inputs - 1].Magnitude);
        string input =
            vectors[level, map.Inputs - 1].Magnitude > 0.9
                ? $"The input |{level.ToString($"B{run.Data.Qubits}", CultureInfo.InvariantCulture)}>"
                : "One input";

        // The worst loss is the mean one if all inputs lose alike, and d times that if only one does.
        bool isEven = worst <= (1 - withLoss.SuccessProbability + SmallestLoss) * (1 + map.Inputs) / 2;
        string finding = isEven
            ? Invariant(
                $"The values are about {100 * withLoss.SuccessProbability:F0}% of what they should add "
                    + $"up to, as from post-selection or a detector's efficiency."
            )
            : Invariant($"{input} loses about {100 * worst:F0}% of its probability, as from leakage.");
        string remedy =
            run.Data.Scheme == Scheme.State
                ? "Give the counts without shots, so that the rate is fitted."
                : Invariant(
                    $"With the loss counted, the fidelity to any gate is at most about "
                        + $"{withLoss.SuccessProbability * map.Spectrum()[0]:F3}. Fit a lossy gate (--lossy), or give "
                        + $"the counts without shots if the loss is the detector's."
                );
        return new Diagnosis(Codes.Loss, $"{finding} {remedy}", estimate.Flagged.Except(withLoss.Flagged));
    }
}
