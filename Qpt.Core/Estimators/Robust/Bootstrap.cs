using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Estimators.Robust;

/// <summary>A parametric bootstrap that chooses the rank and the noise afresh for each resample.</summary>
internal static class Bootstrap
{
    public static Resamples? Run(
        RobustFitter fitter,
        RobustChoice choice,
        ReconstructionOptions options,
        OpenedDevice device
    )
    {
        var data = fitter.Problem;
        var monitor = fitter.Monitor;

        // The truth may well have a higher rank than the data could prove, so half the resamples come from the next
        // one.
        RobustFit[] sources = choice.Above is { } above ? [choice.Best, above] : [choice.Best];
        var verdicts = Array.ConvertAll(sources, fitter.Judge);
        var draws = Parallelism.Map(
            options.Bootstrap,
            options.ThreadCount,
            () => new Worker(device.Queue(1), data, monitor),
            (worker, index) =>
                Refit(
                    worker.Fitter,
                    monitor,
                    sources[index % sources.Length],
                    verdicts[index % sources.Length],
                    new SeededRandom(options.Seed, Draws.Resample, index),
                    device.Memory
                ),
            done => monitor.Report("resampling", done / (double)options.Bootstrap)
        );
        foreach (var draw in draws)
            monitor.Join(draw.Monitor);
        return monitor.Stopped is null ? new Resamples([.. draws.Select(draw => (draw.Truth, draw.Refit))]) : null;
    }

    private static (ChoiFactor Truth, ChoiFactor Refit, SolveMonitor Monitor) Refit(
        RobustFitter fitter,
        SolveMonitor parent,
        RobustFit source,
        RowVerdict verdict,
        SeededRandom random,
        double memory
    )
    {
        var data = fitter.Problem.Data;
        var noise = source.Noise;
        var truth = source.Point.Map();
        if ((fitter.Monitor = parent.Branch()).IsStopped())
            return (truth, truth, fitter.Monitor);

        // Outliers stay as they were. A clean row is a binomial draw, stretched by the floor, with the fitted variance.
        double span = 1 + (2 * noise.Floor);
        fitter.Likelihood.Load([
            .. Enumerable
                .Range(0, data.Count)
                .Select(row =>
                {
                    double trials = Math.Max(1, Math.Round(data.Shots[row] * noise.Precision * span));
                    return random.Uniform() < verdict.OutlierProbabilities[row]
                        ? data.Values[row]
                        : (span * random.Binomial(trials, (verdict.Means[row] + noise.Floor) / span) / trials)
                            - noise.Floor;
                }),
        ]);

        var best = new RankLadder(fitter, memory).Reselect(source, random).Best;
        return (truth, best.Point.Map(), fitter.Monitor);
    }

    private sealed class Worker(IDevice device, RobustProblem data, SolveMonitor monitor) : IDisposable
    {
        public RobustFitter Fitter { get; } = new(device, data, monitor);

        public void Dispose()
        {
            Fitter.Dispose();
            device.Dispose();
        }
    }
}
