using Qpt.Data;
using Qpt.Kernels.Cpu;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Estimators.Robust;

/// <summary>Fits Kraus operators and a depolarising weight under a mixture of shot noise and outliers.</summary>
/// <remarks>
/// <see cref="StartSearch"/> finds the gates of rank one that fit, <see cref="RankLadder"/> adds operators while they
/// pay, and <see cref="RobustSearch"/> compares the ends. Each of their steps is a descent of <see
/// cref="RobustFitter"/>.
/// </remarks>
internal static class RobustEstimator
{
    /// <summary>
    /// A device's means must match the host's to this, and its loss to the second figure for each row.
    /// </summary>
    private const double MeanTolerance = 1e-9;
    private const double LossTolerance = 1e-6;

    public static Estimate Run(
        TomographyData input,
        Design design,
        ReconstructionOptions options,
        OpenedDevice device,
        SolveMonitor monitor
    )
    {
        var problem = new RobustProblem(new Frequencies(input, design), options.Lossy);
        using var fitter = new RobustFitter(device.Device, problem, monitor);
        var ladder = new RankLadder(fitter, device.Memory);
        var search = new RobustSearch(fitter, ladder, options.Seed);
        var earlier = options.WarmStart?.RobustFitFor(input, options);
        var choice = (earlier is null ? null : search.FromEarlier(earlier)) ?? search.FromScratch();
        if (monitor.Stopped is null)
            choice = choice with { Best = fitter.Polish(choice.Best) };

        bool assumesNoLoss = !options.Lossy && !input.ValuesAreCounts && !input.ValuesAreExpectations;
        var withEfficiency = assumesNoLoss && monitor.Stopped is null ? fitter.RefineWithEfficiency(choice.Best) : null;
        if (!choice.Best.IsSettled)
            monitor.GiveUp();

        var verdict = fitter.Judge(choice.Best);
        if (device.Kind != DeviceKind.Cpu && !HostAgrees(problem, choice.Best, verdict))
            throw DeviceException.Disagrees(device.Name);

        var estimate = Describe(input, problem, choice.Best, verdict);
        double range = problem.Data.Unit * problem.Data.Range;
        double[] corruptions = [.. estimate.Flagged.Select(row => estimate.Corruption[row] / range)];
        return estimate with
        {
            Warnings =
            [
                .. RobustWarnings.For(problem, choice, ladder, corruptions),
                .. RobustWarnings.Losses(choice.Best, withEfficiency),
            ],
            Fit = monitor.Stopped is null && choice.Rival is null ? choice.Best : null,
            Resamples =
                options.Bootstrap > 0 && monitor.Stopped is null
                    ? Bootstrap.Run(fitter, choice, options, device)
                    : null,
        };
    }

    private static Estimate Describe(TomographyData input, RobustProblem problem, RobustFit fit, RowVerdict verdict)
    {
        var data = problem.Data;
        var map = fit.Point.Map();
        double[] predictions = data.AsInput(verdict.Means);
        double[] probabilities = data.Design.Unsort(verdict.OutlierProbabilities);

        // An unknown rate and an overall loss are the same thing, so the best input is taken to lose nothing.
        double bestSurvival = problem.IsLossy && data.HasUnknownRate ? fit.Point.Trace * map.LargestSurvival : 1;
        return new Estimate(
            Factor: map,
            KrausRank: map.VisibleRank,
            Solver: Solver.Factored,
            Predictions: predictions,
            Corruption: [.. input.Rows.Select((row, index) => probabilities[index] * (row.Value - predictions[index]))],
            Flagged: [.. Enumerable.Range(0, data.Count).Where(row => probabilities[row] > 0.5)],
            Warnings: []
        )
        {
            SuccessProbability = Math.Min(1, fit.Point.Trace / bestSurvival),
            NoiseScale = data.HasShotNoise ? 1 / Math.Sqrt(fit.Noise.Precision) : null,
            Rate = data.HasUnknownRate ? data.Unit * data.Gain * Math.Exp(fit.Point.LogRate) * bestSurvival : null,
            OutlierProbabilities = probabilities,
        };
    }

    /// <summary>
    /// Whether the fit is physical, and the device's means and likelihood are what the host finds for it.
    /// </summary>
    private static bool HostAgrees(RobustProblem problem, RobustFit fit, RowVerdict verdict)
    {
        using var host = new CpuDevice(1);
        using var check = new RobustFitter(host, problem, SolveMonitor.Unlimited());
        var expected = check.Judge(fit);
        return expected.Means.Zip(verdict.Means).All(pair => Math.Abs(pair.First - pair.Second) < MeanTolerance)
            && Math.Abs(expected.Loss - fit.Loss) < LossTolerance * (problem.Data.Count + Math.Abs(fit.Loss))
            && new ChoiFactor(fit.Point.Inputs, fit.Point.Columns).IsTracePreserving;
    }
}
