using System.Security.Cryptography;
using System.Text;
using MathNet.Numerics.Statistics;
using Qpt.Formats;
using Qpt.Numerics;

namespace Qpt.Cli;

/// <summary>
/// One estimator on one experiment, at several numbers of settings. Run i has the experiment's seed plus i.
/// </summary>
internal sealed record Curve(string Name, Experiment Experiment, ReconstructionOptions Options, int[] Sizes, int Runs)
{
    /// <summary>A digest of all that a run's result depends on, apart from its size and its index.</summary>
    public string Fingerprint()
    {
        var truth = Experiment.Truth;
        var o = Options;
        object?[] parts =
        [
            ResultFile.Version,
            Experiment.Options with
            {
                Spam = null,
            },
            string.Join(' ', Experiment.Options.Spam?.Qubits ?? []),
            string.Join(' ', truth.Factor.Columns.Data.Select(value => Math.Round(value, 10) + 0.0)),
            truth.Factor.Depolarizing,
            truth.Channel?.SuccessProbability,
            o.Estimator,
            o.Solver,
            o.Device,
            o.Mu1,
            o.Mu2,
            o.Tau2,
            o.Basis.Name,
            o.Real,
            o.Tolerance,
            o.MaxIterations,
            o.TimeLimit,
        ];
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('|', parts))))[..16];
    }
}

/// <summary>A figure over the runs of one point.</summary>
internal readonly record struct Spread(double Mean, double Deviation, double Median)
{
    public static Spread Of(double[] values) =>
        new(values.Mean(), values.Length > 1 ? values.StandardDeviation() : 0, values.Median());
}

internal sealed record SweepPoint(
    int Configurations,
    int Runs,
    Spread Fidelity,
    Spread Mse,
    int Warned,
    int Unconverged
);

/// <summary>Runs curves in parallel, keeping each finished run.</summary>
internal static class Sweep
{
    private const int MostRuns = 100_000;

    /// <summary>The points of each curve; null if interrupted.</summary>
    public static SweepPoint[][]? Run(Curve[] curves, string journalPath, int threads, Terminal terminal)
    {
        foreach (var curve in curves)
        {
            InvalidInputException.ThrowIf(
                curve.Runs is < 1 or > MostRuns,
                $"The number of runs must lie between 1 and {MostRuns}."
            );
            curve.Experiment.Run(curve.Sizes[^1], 0);
            (curve.Options with { Threads = threads }).Validate(curve.Experiment.Run(curve.Sizes[0], 0).Data);
        }

        using var journal = new RunJournal(journalPath);
        var jobs = curves
            .Select(curve => (Curve: curve, Print: curve.Fingerprint()))
            .Select(item =>
                Array.ConvertAll(item.Curve.Sizes, size =>
                    Enumerable
                        .Range(0, item.Curve.Runs)
                        .Select(run => (item.Curve, Key: new RunKey(item.Print, size, run)))
                        .ToArray()
                )
            )
            .ToArray();
        var all = jobs.SelectMany(curve => curve.SelectMany(point => point)).ToArray();
        var due = Array.FindAll(all, job => journal.Find(job.Key) is null);
        int done = all.Length - due.Length;
        bool[] finished = terminal.WithProgress(report =>
            Parallelism.Map(
                due.Length,
                threads,
                index => TryRun(due[index].Curve, due[index].Key, journal, terminal.Cancellation),
                count => report($"run {done + count} of {all.Length}", (done + count) / (double)all.Length)
            )
        );
        if (finished.Contains(false))
        {
            terminal.Warn([
                $"Interrupted with {done + finished.Count(yes => yes)} of {all.Length} runs finished. "
                    + $"The same command resumes.",
            ]);
            return null;
        }

        return Array.ConvertAll(jobs, curve =>
            Array.ConvertAll(curve, point =>
                Summarize(point[0].Key.Configurations, Array.ConvertAll(point, job => journal.Find(job.Key)!))
            )
        );
    }

    public static int Status(SweepPoint[] points, Terminal terminal)
    {
        int stopped = points.Sum(point => point.Unconverged);
        terminal.Warn(
            stopped > 0
                ? [$"{stopped} runs reached a limit before they converged; the table counts them under unconverged."]
                : []
        );
        return stopped > 0 ? Exit.Stopped : Exit.Done;
    }

    private static bool TryRun(Curve curve, RunKey key, RunJournal journal, CancellationToken cancellation)
    {
        if (cancellation.IsCancellationRequested)
            return false;
        var simulation = curve.Experiment.Run(key.Configurations, curve.Experiment.Options.Seed + key.Run);
        var fit = Tomography.Reconstruct(simulation.Data, curve.Options with { Threads = 1 }, null, cancellation);
        if (fit.Status == SolveStatus.Cancelled)
            return false;
        journal.Add(
            key,
            new RunResult(
                fit.Factor.Fidelity(curve.Experiment.Truth.Factor),
                simulation.MeanSquaredError(fit),
                fit.Warnings.Count > 0,
                fit.Status == SolveStatus.Converged
            )
        );
        return true;
    }

    private static SweepPoint Summarize(int size, RunResult[] runs) =>
        new(
            size,
            runs.Length,
            Spread.Of(Array.ConvertAll(runs, run => run.Fidelity)),
            Spread.Of(Array.ConvertAll(runs, run => run.Mse)),
            runs.Count(run => run.Warned),
            runs.Count(run => !run.Converged)
        );
}
