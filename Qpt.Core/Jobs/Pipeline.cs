using Qpt.Diagnostics;
using Qpt.Estimators;
using Qpt.Estimators.Joint;
using Qpt.Estimators.Lasso;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;

namespace Qpt.Jobs;

/// <summary>Takes one data set through the fit, the posterior and the diagnoses.</summary>
internal static class Pipeline
{
    /// <summary>The share of the time that the quick fit takes, roughly, where sampling follows.</summary>
    private const double QuickShare = 0.2;

    /// <summary>Chooses the device, and runs on it.</summary>
    public static Reconstruction Run(
        TomographyData data,
        ReconstructionOptions options,
        IProgress<SolveProgress>? progress,
        CancellationToken cancellationToken
    )
    {
        var problem = Pose(data, options);
        return DeviceChoice.Run(options.Device, options.Workload(problem.Design), options.ThreadCount, device =>
            Run(new FitRun(problem, device, options.Monitor(progress, cancellationToken)))
        );
    }

    /// <summary>Checks the options, and settles which errors the apparatus is taken to have.</summary>
    public static Problem Pose(TomographyData data, ReconstructionOptions options)
    {
        options.Validate(data);
        var own = options.Apparatus is ApparatusKind.Ideal or ApparatusKind.Fitted ? null : data.Calibration;
        return new Problem(data, options with { Spam = options.Spam ?? own, TimeLimit = options.Deadline });
    }

    public static Reconstruction Run(FitRun run)
    {
        var (whole, monitor, sources) = (run.Problem, run.Monitor, (int[]?)null);
        if (whole.Data.HasThreeLevels && run.Options.Obstacle(whole.Data) is not null)
        {
            (var selected, sources) = whole.Data.WithoutLeaked(keepsShots: run.Options.Lossy);
            run = run with { Problem = new Problem(selected, run.Options) };
        }

        var data = run.Problem.Data;
        bool samples = run.Options.DrawCount(data) > 0;
        monitor.Head(toward: samples ? QuickShare : 1);
        var (fit, withLoss, fatal, cause) = run.Problem.Design.IsScheduled
            ? FitScheduled(run, samples)
            : FitSingle(run, samples);

        // Keeping the warm start would chain every earlier result of a tracking run to this one.
        var problem = fit.Problem.With(fit.Problem.Options with { WarmStart = null });
        fit = fit with
        {
            Posed = problem,
            Stop = monitor.Stopped is { } status ? (status, monitor.FitHasConverged) : null,
        };
        Diagnosis[] device = run.Device.Warning is { } warning ? [new(Codes.Device, warning)] : [];
        Diagnosis[] diagnoses = [.. Diagnostician.Examine(fit, fatal, cause), .. device, .. data.Notes];
        if (sources is not null)
            (fit, diagnoses) = (
                TwoLevelFallback.Widened(fit, whole.Data, sources),
                TwoLevelFallback.Widened(diagnoses, whole, sources)
            );
        return new Reconstruction(problem.Options, fit with { DrawnMeans = [] }, withLoss, diagnoses)
        {
            Apparatus =
                fit.FittedQubits.Length > 0 ? ApparatusKind.Fitted
                : problem.Options.Spam is not null || data.HasOwnSettings ? ApparatusKind.Known
                : ApparatusKind.Ideal,
            WasWarmStarted = run.Options.WarmStart is not null && !run.Problem.Design.IsScheduled,
            Status = monitor.Stopped ?? SolveStatus.Converged,
            Iterations = monitor.Iterations,
            Elapsed = monitor.Elapsed,
            Device = run.Device.Kind,
            DeviceName = run.Device.Name,
            Draws = fit.Posterior?.Best.All.Length ?? 0,
        };
    }

    private static Outcome FitScheduled(FitRun run, bool samples)
    {
        var first = JointEstimator.FirstLook(run);
        var (data, gated) = (run.Problem.Data, run.Problem.Data.AtDepths(1, Limits.Repeats));
        Diagnosis[] fatal =
        [
            .. ScaleCheck.Of(data, flagged: []),
            .. WrongSpam.OfIdleCircuits(run.Problem),
            .. Identifiability.Of(gated, new Design(gated.Rows)),
        ];

        // Settings that cannot fix the channel may still fix its leakage and its phases.
        samples &= fatal.All(fault => data.HasThreeLevels && fault.Code == Codes.Unidentifiable);
        return new(JointEstimator.Run(run, first, samples), WithLoss: null, fatal, Cause: null);
    }

    private static Outcome FitSingle(FitRun given, bool samples)
    {
        bool isJoint = given.Options.FitsApparatus(given.Problem.Data);
        var thermal = given.Options.Spam is { Source: not null } calibration
            ? new ThermalShare(given, calibration)
            : null;
        var run = thermal is null
            ? given
            : given.With(given.Options with { Spam = isJoint ? thermal.Middle : thermal.Choose() });
        var fit = run.Options.Estimator == Estimator.Lasso ? LassoEstimator.Run(run) : RobustEstimator.Run(run);
        Diagnosis[] fatal = [.. ScaleCheck.Of(fit.Data, fit.Flagged), .. Identifiability.Of(fit.Data, fit.Design)];
        bool isHopeless = run.Monitor.Stopped is not null || fatal.Any(diagnosis => diagnosis.Code == Codes.Scale);
        var cause = isHopeless ? null : Cause.Find(fit, new Refitter(run.Aside()));
        var withLoss = cause?.WithLoss;

        // No error bar means anything on numbers of the wrong scale, on blind settings, or under the wrong model.
        samples &= fatal.Length == 0 && cause is not { LeavesNoAnswer: true, WithLoss: null };
        if (isJoint && withLoss is null)
            return new(JointEstimator.Run(given, fit, samples), WithLoss: null, fatal, cause?.Diagnosis);
        if (samples)
        {
            run.Monitor.Head(toward: 1);
            if (withLoss is not null)
                withLoss = PosteriorEstimator.Refine(withLoss, run with { Problem = withLoss.Problem });
            else
                fit = PosteriorEstimator.Refine(fit, run, thermal?.Extremes(fit) ?? []);
        }

        return new(fit with { Posed = run.Problem }, withLoss, fatal, cause?.Diagnosis);
    }

    /// <summary>A fit, the one that explains it better by a loss, and what is already known to be wrong.</summary>
    private sealed record Outcome(Fit Fit, Fit? WithLoss, Diagnosis[] Fatal, Diagnosis? Cause);
}
