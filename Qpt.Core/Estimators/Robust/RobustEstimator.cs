using Qpt.Kernels.Cpu;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Runtime;

namespace Qpt.Estimators.Robust;

/// <summary>Fits Kraus operators and a depolarising weight under a mixture of shot noise and outliers.</summary>
/// <remarks>
/// Each row is clean or an outlier, so the loss is −log of a mixture, and a row that misses by far stops pulling. That
/// loss has many false minima, and the best rank is not known. So:
/// <list type="number">
/// <item><see cref="StartSearch"/> descends a soft loss from many starts, to the gates of rank one that fit.</item>
/// <item><see cref="RankLadder"/> adds operators to the best of them, while they pay for their unknowns.</item>
/// <item><see cref="RobustSearch"/> picks among the ends, and keeps any other that fits as well as a rival.</item>
/// </list>
/// Each of their steps is a descent of <see cref="RobustFitter"/>, which alternates with fitting the noise.
/// </remarks>
internal static class RobustEstimator
{
    /// <summary>A device's means must match the host's to this.</summary>
    private const double MeanTolerance = 1e-9;

    /// <summary>Its loss must match to this for each row.</summary>
    private const double LossTolerance = 1e-6;

    /// <summary>
    /// Up to this rank an operator may have stood in for what the other model explains, so the rank is chosen again.
    /// </summary>
    private const int LargestReselected = 4;

    public static Estimate Run(FitRun run)
    {
        var (input, design, options, device, monitor) = run;
        var problem = run.Problem();
        using var fitter = new RobustFitter(device, problem, monitor);
        var ladder = new RankLadder(fitter, device.Memory);
        var search = new RobustSearch(fitter, ladder, options.Seed);
        var earlier = options.WarmStart?.RobustFitFor(input, options);
        var choice = (earlier is null ? null : search.FromEarlier(earlier)) ?? search.FromScratch();
        if (monitor.Stopped is null)
            choice = choice with { Best = fitter.Polish(choice.Best) };
        if (!choice.Best.IsSettled)
            monitor.GiveUp();

        int next = RankLadder.Above(choice.Best.Rank);
        return Describe(run, fitter, choice) with
        {
            IsRankLimitedByMemory = next <= design.Order && !ladder.FitsInMemory(next),
        };
    }

    /// <summary>
    /// Fits again, at the same rank or near it, from a fit under another model. Also returns the penalised likelihood.
    /// </summary>
    public static (Estimate Estimate, double Criterion) Refit(FitRun run, RobustFit start)
    {
        var problem = run.Problem();
        using var fitter = new RobustFitter(run.Device, problem, run.Monitor);
        var ladder = new RankLadder(fitter, run.Device.Memory);
        var random = new SeededRandom(run.Options.Seed, Purpose.Starts, StartStream.Refits);
        var choice =
            start.Rank <= LargestReselected
                ? ladder.Reselect(start, random)
                : new RobustChoice(fitter.Reconsider(start.Point, start.Noise), Above: null);
        return (Describe(run, fitter, choice), ladder.Criterion(choice.Best));
    }

    /// <summary>Fits from the usual starts, for a comparison. Also returns the penalised likelihood.</summary>
    public static (Estimate Estimate, double Criterion) Search(FitRun run)
    {
        using var fitter = new RobustFitter(run.Device, run.Problem(), run.Monitor);
        var ladder = new RankLadder(fitter, run.Device.Memory);
        var choice = new RobustSearch(fitter, ladder, run.Options.Seed).FromScratch();
        return (Describe(run, fitter, choice), ladder.Criterion(choice.Best));
    }

    private static Estimate Describe(FitRun run, RobustFitter fitter, RobustChoice choice)
    {
        var problem = fitter.Problem;
        var fit = choice.Best;
        var verdict = fitter.Judge(fit);
        if (run.Device.Kind != DeviceKind.Cpu && !HostAgrees(problem, fit, verdict))
            throw DeviceException.Disagrees(run.Device.Name);
        var data = problem.Data;
        var map = fit.Point.Map();

        // An unknown rate and an overall loss are the same thing, so the best input is taken to lose nothing.
        double bestSurvival = problem.IsLossy && data.HasUnknownRate ? fit.Point.Trace * map.LargestSurvival : 1;
        var estimate = new Estimate(map, map.VisibleRank, Solver.Factored)
        {
            Robust = (problem, choice),
            SuccessProbability = Math.Min(1, fit.Point.Trace / bestSurvival),
            Noise = fit.Noise,
            NoiseScale = fit.Noise.Scale(data),
            Rate = data.HasUnknownRate ? data.Unit * data.Gain * Math.Exp(fit.Point.LogRate) * bestSurvival : null,
        };
        return estimate.WithRows(
            run.Data,
            data.AsInput(verdict.Means),
            data.Design.Unsort(verdict.OutlierProbabilities)
        );
    }

    /// <summary>
    /// Whether the fit is physical, and the device's means and likelihood are what the host finds for it.
    /// </summary>
    private static bool HostAgrees(RobustProblem problem, RobustFit fit, RowVerdict verdict)
    {
        using var host = new CpuDevice(1);
        using var check = new RobustFitter(
            new OpenedDevice(DeviceKind.Cpu, DeviceChoice.CpuName, DeviceChoice.HostMemory, host),
            problem,
            SolveMonitor.Unlimited()
        );
        var expected = check.Judge(fit);
        return expected.Means.Zip(verdict.Means).All(pair => Math.Abs(pair.First - pair.Second) < MeanTolerance)
            && Math.Abs(expected.Loss - verdict.Loss) < LossTolerance * (problem.Data.Count + Math.Abs(fit.Loss))
            && new ChoiFactor(fit.Point.Inputs, fit.Point.Columns).IsTracePreserving;
    }
}
