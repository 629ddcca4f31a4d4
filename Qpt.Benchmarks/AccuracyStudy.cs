using MathNet.Numerics.Statistics;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Runtime;

namespace Qpt.Benchmarks;

/// <summary>The statistical runs behind docs/accuracy.md.</summary>
internal static class AccuracyStudy
{
    private const double Visible = 0.1;
    private const double Failure = 0.9;
    private const string Headings =
        "| Runs | Mean | Median | Below 0.9 (silent) | Good runs warned | Corruptions flagged | Clean rows "
        + "flagged |\n|---|---|---|---|---|---|---|---|";

    private static readonly Dictionary<string, Action> Parts = new()
    {
        ["noisy"] = NoisyStudy.Usual,
        ["large"] = NoisyStudy.FourQubits,
        ["extremes"] = NoisyStudy.Extremes,
        ["bad"] = NoisyStudy.ManyBad,
        ["misfit"] = MisfitStudy.Run,
        ["repeats"] = RepeatStudy.Usual,
        ["repeats-large"] = RepeatStudy.FourQubits,
        ["repeats-extremes"] = RepeatStudy.Extremes,
        ["repeats-unsteady"] = RepeatStudy.Unsteady,
        ["leakage"] = LeakageStudy.Run,
        ["tuning"] = () => TuningStudy.Run(isPlanned: false),
        ["tuning-planned"] = () => TuningStudy.Run(isPlanned: true),
        ["devices"] = NoisyStudy.Devices,
        ["plans"] = PlanStudy.Run,
        ["terms"] = DiagnosisStudy.Terms,
        ["loss"] = DiagnosisStudy.Loss,
        ["lossy"] = LossyStudy.Run,
        ["gates"] = PaperGates,
        ["faults"] = Faults,
        ["breakdown"] = Breakdown,
    };

    public static int Run(string[] names)
    {
        if (names.Except(Parts.Keys).Any())
        {
            Console.Error.WriteLine($"The parts are {string.Join(", ", Parts.Keys)}.");
            return 2;
        }

        foreach (string name in names.Length > 0 ? names : [.. Parts.Keys])
            Parts[name]();
        return 0;
    }

    private static void PaperGates()
    {
        Console.WriteLine($"\n| Gate, m {Headings}");
        foreach (
            var (gate, rows, runs) in new[]
            {
                ("cnot", 64, 100),
                ("cz", 64, 100),
                ("swap", 48, 100),
                ("toffoli", 384, 20),
                ("fredkin", 256, 20),
                ("cccz", 2048, 5),
                ("haar3", 512, 20),
            }
        )
            Row($"{gate}, {rows}", gate, runs, new() { Configurations = rows }, samples: true);
        var choi = new SimulationOptions { Configurations = 200, Scheme = Scheme.Choi };
        Row("haar2, 200, Choi scheme", "haar2", 100, choi, samples: true);
    }

    private static void Faults()
    {
        Console.WriteLine($"\n| Fault, gate, m {Headings}");
        foreach (var (gate, rows, runs) in new[] { ("cnot", 64, 100), ("toffoli", 384, 20) })
        {
            var clean = new SimulationOptions { Configurations = rows, Corrupted = 0 };
            Row($"stuck at 0, {gate}, {rows}", gate, runs, clean, (row, value, _) => row % 10 == 0 ? 0 : value);
            Row($"stuck at 1, {gate}, {rows}", gate, runs, clean, (row, value, _) => row % 10 == 0 ? 1 : value);
            Row($"burst of uniform values, {gate}, {rows}", gate, runs, clean, (row, value, random) =>
                row < rows / 10 ? random.Uniform() : value
            );
        }
    }

    private static void Breakdown()
    {
        Console.WriteLine($"\n| Corrupted, gate, m {Headings}");
        foreach (var (gate, rows, runs) in new[] { ("cnot", 64, 100), ("toffoli", 384, 20) })
        {
            foreach (double share in new[] { 0.2, 0.3, 0.4, 0.5, 0.7 })
                Row(
                    $"{100 * share:F0}%, {gate}, {rows}",
                    gate,
                    runs,
                    new() { Configurations = rows, Corrupted = share }
                );
        }
    }

    /// <summary>
    /// One line of a table, from quick fits unless it <paramref name="samples"/>. A Haar-random gate is drawn afresh
    /// for each run.
    /// </summary>
    private static void Row(
        string label,
        string name,
        int runs,
        SimulationOptions options,
        Func<int, double, SeededRandom, double>? fault = null,
        bool samples = false
    )
    {
        var results = Parallelism.Map(runs, Environment.ProcessorCount, index =>
        {
            int seed = NoisyStudy.FirstSeed + index;
            var gate = Gates.Named(name.StartsWith("haar", StringComparison.Ordinal) ? $"{name}:{seed}" : name);
            var random = new SeededRandom(seed, Purpose.Corruption);
            var run = Simulation.Run(gate, options with { Seed = seed });
            Measurement[] rows =
            [
                .. run.Data.Rows.Select(
                    (row, place) => row with { Value = fault?.Invoke(place, row.Value, random) ?? row.Value }
                ),
            ];
            double[] sizes =
            [
                .. rows.Select(
                    (row, place) => Math.Abs(row.Value - run.Data.Rows[place].Value + run.Corruption[place])
                ),
            ];
            var fit = Tomography.Reconstruct(
                new TomographyData(rows),
                new()
                {
                    Draws = samples ? null : 0,
                    Threads = 1,
                    Device = DeviceKind.Cpu,
                }
            );
            return (
                Fidelity: fit.Channel.ProcessFidelity(gate),
                Warned: fit.Warnings.Count > 0,
                Sizes: sizes,
                Flagged: fit.Flagged.Select(row => sizes[row]).ToArray()
            );
        });
        double Percent(Func<double, bool> kind) =>
            100.0 * results.Sum(result => result.Flagged.Count(kind)) / results.Sum(result => result.Sizes.Count(kind));
        double[] fidelities = [.. results.Select(result => result.Fidelity)];
        Console.WriteLine(
            $"| {label} | {runs} | {fidelities.Mean():F4} | {fidelities.Median():F4} | "
                + $"{fidelities.Count(value => value < Failure)} "
                + $"({results.Count(result => result is { Fidelity: < Failure, Warned: false })}) "
                + $"| {results.Count(result => result is { Fidelity: >= Failure, Warned: true })} | "
                + $"{Percent(size => size > Visible):F1}% | {Percent(size => size == 0):F2}% |"
        );
    }
}
