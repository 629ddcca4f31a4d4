using System.Diagnostics;

namespace Qpt.Cli;

/// <summary>Runs the same jobs on the CPU and on each accelerator, and writes a Markdown table.</summary>
internal sealed class DeviceRace(Terminal terminal, DeviceInfo[] devices)
{
    /// <summary>The name of the job that times large products.</summary>
    public const string Products = "products";

    /// <summary>A job that takes longer than this is stopped, and shown as over it.</summary>
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(4);

    private bool allAgree = true;

    /// <summary>Whether no device failed or disagreed with the CPU, which is the first.</summary>
    public bool Run(RaceJob[] jobs, bool timesProducts)
    {
        var lines = terminal.WithProgress(report =>
            jobs.SelectMany(
                    (job, index) =>
                    {
                        report(job.Name, index / (double)jobs.Length);
                        return Race(job);
                    }
                )
                .Concat(timesProducts ? devices.SelectMany(TimeProducts) : [])
                .ToArray()
        );
        terminal.Output.WriteLine("\n| Job | Device | First run, s | Second run, s | Result |\n|---|---|---|---|---|");
        foreach (string[] cells in lines)
            terminal.Output.WriteLine(
                $"| {string.Join(" | ", cells.Select(cell => Terminal.Printable(cell).Replace('|', '/')))} |"
            );
        return allAgree;
    }

    private IEnumerable<string[]> Race(RaceJob job)
    {
        var solve = job.Prepare();
        (double Value, double Tolerance)[]? expected = null;
        foreach (var kind in devices.Select(device => device.Kind).Distinct())
        {
            string[] Cells()
            {
                if (Time(solve, kind) is not var (first, cold) || Time(solve, kind) is not var (second, warm))
                    return
                    [
                        terminal.Cancellation.IsCancellationRequested ? "-" : $"over {Limit.TotalSeconds}",
                        "-",
                        "not compared",
                    ];
                expected = kind == DeviceKind.Cpu ? first : expected;
                string verdict =
                    kind == DeviceKind.Cpu ? "the reference"
                    : expected is null ? "not compared"
                    : Compare(expected, first, second);
                return [$"{cold:F2}", $"{warm:F2}", verdict];
            }

            yield return [$"{job.Name}: {job.Size}", EnumNames.Of(kind), .. OrFailure(Cells)];
        }
    }

    private string Compare((double Value, double Tolerance)[] expected, params (double Value, double)[][] runs)
    {
        var gaps = runs.SelectMany(run => expected.Zip(run, (a, b) => (Size: Math.Abs(a.Value - b.Value), a.Tolerance)))
            .ToArray();
        bool agrees = runs.All(run => run.Length == expected.Length) && gaps.All(gap => gap.Size <= gap.Tolerance);
        allAgree &= agrees;
        return $"{(agrees ? "agrees" : "DISAGREES")}: fidelities differ by {gaps.Max(gap => gap.Size):0.0e0}";
    }

    private IEnumerable<string[]> TimeProducts(DeviceInfo device)
    {
        foreach (bool inFloats in (bool[])[true, false])
        {
            string[] Cells()
            {
                var (rate, peak) = device.TimeProducts(inFloats);
                return
                [
                    "-",
                    "-",
                    $"{rate / 1e9:N1} Gflop/s{(peak is { } most ? $", {100 * rate / most:F0}% of its peak" : "")}",
                ];
            }

            yield return
            [
                $"{Products}: {(inFloats ? "floats" : "doubles")}",
                EnumNames.Of(device.Kind),
                .. OrFailure(Cells),
            ];
        }
    }

    private string[] OrFailure(Func<string[]> cells)
    {
        try
        {
            return cells();
        }
        catch (DeviceException error)
        {
            allAgree = false;
            return ["-", "-", $"FAILED: {error.Message}"];
        }
    }

    /// <summary>Null if it was stopped.</summary>
    private ((double Value, double Tolerance)[] Figures, double Seconds)? Time(RaceJob.Solve solve, DeviceKind kind)
    {
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(terminal.Cancellation);
        cancellation.CancelAfter(Limit);
        long start = Stopwatch.GetTimestamp();
        try
        {
            var figures = solve(kind, cancellation.Token);
            return cancellation.IsCancellationRequested
                ? null
                : (figures, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
