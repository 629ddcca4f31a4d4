using Qpt.Diagnostics;
using Qpt.Estimators;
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
        return new Problem(data, options with { Spam = options.Spam ?? data.Calibration });
    }

    public static Reconstruction Run(FitRun run)
    {
        var (data, monitor) = (run.Problem.Data, run.Monitor);
        bool samples = run.Options.DrawCount(data) > 0;
        monitor.Head(toward: samples ? QuickShare : 1);
        var thermal = run.Options.Spam is { IsCalibrated: true } calibration
            ? new ThermalShare(run, calibration)
            : null;
        if (thermal is not null)
            run = run.With(run.Options with { Spam = thermal.Choose() });

        var fit = run.Options.Estimator == Estimator.Lasso ? LassoEstimator.Run(run) : RobustEstimator.Run(run);
        Diagnosis[] scale = [.. ScaleCheck.Of(fit)];
        Diagnosis[] fatal = [.. scale, .. Identifiability.Of(fit)];
        var cause = monitor.Stopped is not null || scale.Length > 0 ? null : Cause.Find(fit, new Refitter(run.Aside()));
        var withLoss = cause?.WithLoss;

        // No error bar means anything on numbers of the wrong scale, on blind settings, or under the wrong model.
        if (samples && fatal.Length == 0)
        {
            monitor.Head(toward: 1);
            if (withLoss is not null)
                withLoss = PosteriorEstimator.Refine(withLoss, run with { Problem = withLoss.Problem });
            else if (cause is not { LeavesNoAnswer: true })
                fit = PosteriorEstimator.Refine(fit, run, thermal?.Extremes(fit) ?? []);
        }

        // Keeping the warm start would chain every earlier result of a tracking run to this one.
        var problem = run.Aside().Problem;
        fit = fit with
        {
            Posed = problem,
            Stop = monitor.Stopped is { } status ? (status, monitor.FitHasConverged) : null,
        };
        Diagnosis[] device = run.Device.Warning is { } warning ? [new(Codes.Device, warning)] : [];
        Diagnosis[] diagnoses = [.. Diagnostician.Examine(fit, fatal, cause?.Diagnosis), .. device, .. data.Notes];
        return new Reconstruction(problem.Options, fit, withLoss, diagnoses)
        {
            WasWarmStarted = run.Options.WarmStart is not null,
            Status = monitor.Stopped ?? SolveStatus.Converged,
            Iterations = monitor.Iterations,
            Elapsed = monitor.Elapsed,
            Device = run.Device.Kind,
            DeviceName = run.Device.Name,
            Draws = fit.Posterior?.Best.All.Length ?? 0,
        };
    }
}
