using Qpt.Data;
using Qpt.Diagnostics;
using Qpt.Estimators;
using Qpt.Estimators.Lasso;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.Runtime;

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
        var design = Prepare(data, options);
        return DeviceChoice.Run(options.Device, options.Workload(design), options.ThreadCount, device =>
            Run(new FitRun(data, design, options, device, options.Monitor(progress, cancellationToken)))
        );
    }

    public static Design Prepare(TomographyData data, ReconstructionOptions options)
    {
        options.Validate(data);
        var design = new Design(data.Rows, options.Spam ?? data.Calibration);
        KrausSensing.RequireSupported(design);
        return design;
    }

    public static Reconstruction Run(FitRun run)
    {
        bool samples = run.Options.DrawCount(run.Data) > 0;
        run.Monitor.Head(toward: samples ? QuickShare : 1);
        var calibration = run.Options.Spam ?? run.Data.Calibration;
        run = run with { Options = run.Options with { Spam = calibration } };
        if (calibration is { IsCalibrated: true })
            run = run.WithSpam(new ThermalShare(run, calibration).Choose());

        Diagnosis[] fatal = [.. ScaleCheck.Of(run.Data), .. Identifiability.Of(run.Data, run.Design)];
        var estimate = run.Options.Estimator == Estimator.Lasso ? LassoEstimator.Run(run) : RobustEstimator.Run(run);
        if (!fatal.Any(diagnosis => diagnosis.Code == Codes.Scale))
            fatal = [.. ScaleCheck.OfTotals(run.Data, estimate.Flagged), .. fatal];
        bool isHopeless = run.Monitor.Stopped is not null || fatal.Any(diagnosis => diagnosis.Code == Codes.Scale);
        var cause = isHopeless ? null : Cause.Find(run.Aside(), estimate);
        var withLoss = cause?.WithLoss;

        // No error bar means anything on numbers of the wrong scale, on blind settings, or under the wrong model.
        if (samples && fatal.Length == 0)
        {
            run.Monitor.Head(toward: 1);
            if (withLoss is not null)
                withLoss = PosteriorEstimator.Refine(
                    withLoss,
                    run with
                    {
                        Options = run.Options with { Lossy = true },
                    }
                );
            else if (cause is not { LeavesNoAnswer: true })
                estimate = PosteriorEstimator.Refine(estimate, run);
        }

        var diagnoses = new Diagnostician(run, estimate, calibration).Examine(fatal, cause?.Diagnosis);
        return new Reconstruction(run, estimate, diagnoses, withLoss);
    }
}
