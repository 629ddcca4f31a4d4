using MathNet.Numerics.Statistics;
using Qpt.Runtime;

namespace Qpt.Benchmarks;

/// <summary>How well leakage, and the fidelity with it, are found in a <see cref="LeakyLab"/>.</summary>
internal static class LeakageStudy
{
    public static void Run()
    {
        Console.WriteLine(
            "\n| Qubits, kind, leakage, levels read | Runs | Leakage: rms error | Covered | Highest upper end | "
                + "Fidelity: rms error | Covered | Exchange named | Warned | Covered or `leakage` | Seconds |\n"
                + "|---|---|---|---|---|---|---|---|---|---|---|"
        );
        Line(2, LeakageKind.Heating, 0.003, runs: 60);
        Line(2, LeakageKind.Exchange, 0.003, runs: 60);
        Line(2, LeakageKind.Heating, 0, runs: 20);
        Line(2, LeakageKind.Heating, 0, runs: 20, levels: 2);
        Line(2, LeakageKind.Heating, 0.005, runs: 20, levels: 2);
        Line(2, LeakageKind.Exchange, 0.005, runs: 20, levels: 2);
        Line(3, LeakageKind.Heating, 0.003, runs: 4);
        Line(3, LeakageKind.Exchange, 0.003, runs: 4);
        Line(3, LeakageKind.Heating, 0, runs: 4, levels: 2);
    }

    private static void Line(int qubits, LeakageKind kind, double leakage, int runs, int levels = 3)
    {
        var all = Parallelism.Map(runs, Environment.ProcessorCount, run =>
        {
            var lab = new LeakyLab(qubits, kind, leakage, NoisyStudy.FirstSeed + run);
            var data = lab.Measure(qubits == 2 ? 150 : 240, longest: 16, seesThirdLevel: levels == 3);
            var fit = Tomography.Reconstruct(data, new() { Device = DeviceKind.Cpu, Threads = 1 });
            var (score, truth) = (fit.ScoreAgainst(Gates.Named(qubits == 2 ? "cz" : "ccz")), lab.Fidelity());
            return new Outcome(
                score.Fidelity - truth,
                Holds(score.Interval, truth),
                fit.Leakage,
                [.. fit.Diagnoses.Select(diagnosis => diagnosis.Code)],
                fit.Elapsed.TotalSeconds
            );
        });
        string Percent(Func<Outcome, bool> test) => $"{100.0 * all.Count(test) / runs:F0}%";
        string[] ofLeakage =
        [
            $"{all.Select(run => (run.Leakage?.Value ?? 0) - leakage).RootMeanSquare():F5}",
            Percent(run => Holds(run.Leakage?.Interval, leakage)),
            $"{all.Max(run => run.Leakage?.Interval?.High):F5}",
        ];
        string[] cells =
        [
            $"{qubits}, {(leakage == 0 ? "none" : EnumNames.Of(kind))}, {leakage}, {levels}",
            $"{runs}",
            .. ofLeakage.Select(cell => levels == 3 ? cell : ""),
            $"{all.Select(run => run.Error).RootMeanSquare():F5}",
            Percent(run => run.Covers),
            Percent(run => run.Leakage?.Exchange is { State: "11", Level: "02" }),
            Percent(run => run.Codes.Length > 0),
            Percent(run => run.Covers || run.Codes.Contains(Data.Codes.Leakage)),
            $"{all.Select(run => run.Seconds).Median():F1}",
        ];
        Console.WriteLine($"| {string.Join(" | ", cells)} |");
    }

    private static bool Holds((double Low, double High)? interval, double value) =>
        interval is var (low, high) && low <= value && value <= high;

    private sealed record Outcome(double Error, bool Covers, Leakage? Leakage, string[] Codes, double Seconds);
}
