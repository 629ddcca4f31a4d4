using Qpt.Kernels.Cpu;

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

    public static Fit Run(FitRun run) => Solve(run, (fitter, ladder) =>
        {
            var search = new RobustSearch(fitter, ladder, run.Options.Seed);
            var earlier = WarmStart(run.Problem);
            var choice = (earlier is null ? null : search.FromEarlier(earlier)) ?? search.FromScratch();
            if (run.Monitor.Stopped is null)
                choice = choice with { Best = fitter.Polish(choice.Best) };
            if (!choice.Best.IsSettled)
                run.Monitor.GiveUp();
            return choice;
        });

    /// <summary>Fits from the usual starts, only as precisely as a comparison needs.</summary>
    public static Fit Search(FitRun run) =>
        Solve(run, (fitter, ladder) => new RobustSearch(fitter, ladder, run.Options.Seed).FromScratch());

    /// <summary>Fits again, at the same rank or near it, from a fit under another model.</summary>
    public static Fit Refit(FitRun run, Fit earlier, int largestReselected = LargestReselected) =>
        Solve(run, (fitter, ladder) =>
        {
            var start = BestOf(earlier);
            SeededRandom Stream(int index) => new(run.Options.Seed, Purpose.Starts, index);
            if (run.Options.Lossy && !start.Point.IsLossy)
                start = start with { Point = start.Point.WithLoss(Stream(StartStream.HiddenColumn)) };
            return start.Rank <= largestReselected
                ? ladder.Reselect(start, Stream(StartStream.Refits))
                : new RobustChoice(fitter.Reconsider(start.Point, start.Noise), Above: null);
        });

    /// <summary>The overall efficiency that fits best, and what it gains in log-likelihood.</summary>
    public static (double Efficiency, double Gain) FitEfficiency(FitRun run, Fit earlier)
    {
        using var fitter = new RobustFitter(run.Device, run.Problem, run.Monitor);
        var free = fitter.RefineWithEfficiency(BestOf(earlier));
        return (Math.Exp(free.Point.LogRate), BestOf(earlier).Loss - free.Loss);
    }

    public static RobustFit BestOf(Fit fit) =>
        fit.Search?.Best ?? throw new ArgumentException("Only a robust fit can be taken further.", nameof(fit));

    /// <summary>The earlier result, if it had no rival, and its noise and its columns mean the same here.</summary>
    private static RobustFit? WarmStart(Problem problem) =>
        problem.Options.WarmStart?.Fit is { Stop: null, Search: { Rival: null } choice, Problem: var earlier }
        && earlier.Options.Lossy == problem.Options.Lossy
        && earlier.Data.HasShots == problem.Data.HasShots
        && earlier.Data.ValuesAreCounts == problem.Data.ValuesAreCounts
            ? choice.Best
            : null;

    private static Fit Solve(FitRun run, Func<RobustFitter, RankLadder, RobustChoice> choose)
    {
        using var fitter = new RobustFitter(run.Device, run.Problem, run.Monitor);
        var ladder = new RankLadder(fitter, run.Device.Memory);
        var choice = choose(fitter, ladder);
        var problem = fitter.Problem;
        var fit = choice.Best;
        var verdict = fitter.Judge(fit);
        if (run.Device.Kind != DeviceKind.Cpu && !HostAgrees(problem, fit, verdict))
            throw DeviceException.Disagrees(run.Device.Name);
        var data = problem.Frequencies;
        var map = fit.Point.Map();

        // An unknown rate and an overall loss are the same thing, so the best input is taken to lose nothing.
        double bestSurvival = problem.Options.Lossy && data.HasUnknownRate ? fit.Point.Trace * map.LargestSurvival : 1;
        int next = Problem.RankAbove(fit.Rank);
        var found = new Fit(problem, map, map.VisibleRank, Solver.Factored)
        {
            Search = choice,
            Rival = choice.Rival?.Point.Map(),
            Evidence = new Evidence(fit.Score, ladder.Criterion(fit), fit.Rank, fit.Loss - choice.Above?.Loss),
            IsRankLimitedByMemory = next <= problem.Design.Order && !ladder.FitsInMemory(next),
            SuccessProbability = Math.Min(1, fit.Point.Trace / bestSurvival),
            Noise = fit.Noise,
            NoiseScale = fit.Noise.Scale(data),
            Rate = data.HasUnknownRate ? data.Unit * data.Gain * Math.Exp(fit.Point.LogRate) * bestSurvival : null,
        };
        return found.WithRows(data.AsInput(verdict.Means), data.Design.Unsort(verdict.OutlierProbabilities));
    }

    /// <summary>
    /// Whether the fit is physical, and the device's means and likelihood are what the host finds for it.
    /// </summary>
    private static bool HostAgrees(Problem problem, RobustFit fit, RowVerdict verdict)
    {
        using var host = new CpuDevice(1);
        using var check = new RobustFitter(
            new OpenedDevice(DeviceKind.Cpu, DeviceChoice.CpuName, DeviceChoice.HostMemory, host),
            problem,
            SolveMonitor.Unlimited()
        );
        var expected = check.Judge(fit);
        return expected.Means.Zip(verdict.Means).All(pair => Math.Abs(pair.First - pair.Second) < MeanTolerance)
            && Math.Abs(expected.Loss - verdict.Loss) < LossTolerance * (problem.Frequencies.Count + Math.Abs(fit.Loss))
            && new ChoiFactor(fit.Point.Inputs, fit.Point.Columns).IsTracePreserving;
    }
}
