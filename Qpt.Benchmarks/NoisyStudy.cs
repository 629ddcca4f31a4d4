using MathNet.Numerics.Statistics;
using Qpt.Kernels;
using Qpt.Quantum;

namespace Qpt.Benchmarks;

/// <summary>How well the default estimate and its interval do on <see cref="NoisyGates"/>.</summary>
internal static class NoisyStudy
{
    /// <summary>The method's constants were chosen on seeds below this.</summary>
    public const int FirstSeed = 4001;

    /// <summary>An estimate that is off by this many half-widths, with no warning, is tight and wrong.</summary>
    private const double FarOff = 5;

    private const string Headings =
        "\n| Qubits, data, infidelity | Runs | Limit | rms error | Bias | Median width | Covered (worst family) | "
        + "Tight and wrong | Warned | Seconds (slowest) |\n|---|---|---|---|---|---|---|---|---|---|";

    public static void Usual()
    {
        Console.WriteLine(Headings);
        Line("3, 100 circuits, 0.03", new Setup(3, Count: 100, Circuits: true), runs: 30);
        Line("3, 384 rows, 0.03", new Setup(3, Count: 384), runs: 30);
        Line("3, 384 rows, 0.005", new Setup(3, Count: 384, Infidelity: 0.005), runs: 30);
        Line("2, 128 rows, 0.03", new Setup(2, Count: 128), runs: 50);
    }

    public static void FourQubits()
    {
        Console.WriteLine(Headings);
        Line("4, 2,048 rows, 0.03", new Setup(4, Count: 2048), runs: 10);
    }

    /// <summary>The same few data sets on the CPU and on each accelerator.</summary>
    public static void Devices()
    {
        Console.WriteLine(Headings);
        foreach (var kind in OnProcessor.Processors.Select(processor => processor.Kind).Distinct())
        {
            Line($"3, 100 circuits, {kind}", new Setup(3, Count: 100, Circuits: true, Device: kind), runs: 5);
            Line($"2, 128 rows, {kind}", new Setup(2, Count: 128, Device: kind), runs: 10);
        }
    }

    public static void Extremes()
    {
        var rows = new Setup(2, Count: 128);
        Console.WriteLine(Headings);
        Line("3, 384 rows, dephasing", new Setup(3, Count: 384), runs: 60, "dephasing");
        Line("3, 384 rows, shared phase", new Setup(3, Count: 384), runs: 60, "shared phase");
        Line("3, 384 rows, Pauli errors", new Setup(3, Count: 384), runs: 40, "paulis");
        Line("2, 128 rows, 100 shots", rows with { Shots = 100 }, runs: 15);
        Line("2, 128 rows, a million shots", rows with { Shots = 1_000_000 }, runs: 15);
        Line("2, 128 rows, 0.3", rows with { Infidelity = 0.3 }, runs: 15);
        Line("2, 128 rows, unknown rate", rows with { HidesShots = true }, runs: 15);
        Line("3, a state, 27 circuits", new Setup(3, Count: 27, Circuits: true, IsState: true), runs: 15);
    }

    /// <summary>Much bad data must not stall the chains.</summary>
    public static void ManyBad()
    {
        Console.WriteLine(Headings);
        Line("2, 200 rows, up to 30% bad", new Setup(2, Count: 200, BadShareVaries: true), runs: 50);
    }

    public static void Line(string label, Setup setup, int runs, params string[] families)
    {
        var jobs = (
            from family in families.Length > 0 ? families : NoisyGates.Families
            from run in Enumerable.Range(0, runs)
            select (Family: family, Seed: FirstSeed + run)
        ).ToArray();
        var all = Array.ConvertAll(jobs, job => Run(setup, job.Family, job.Seed));
        static double Percent(IEnumerable<Outcome> outcomes) => outcomes.Average(outcome => outcome.Covers ? 100 : 0);
        double[] seconds = Array.ConvertAll(all, run => run.Seconds);
        Console.WriteLine(
            $"| {label} | {all.Length} | {Math.Sqrt(all.Average(run => run.LeastVariance)):0.0000;;-} | "
                + $"{all.Select(run => run.Error).RootMeanSquare():F4} | {all.Average(run => run.Error):F4} | "
                + $"{all.Select(run => run.Width).Median():F4} | "
                + $"{Percent(all):F0}% ({all.Chunk(runs).Min(Percent):F0}%) | "
                + $"{all.Count(run => !run.IsWarned && Math.Abs(run.Error) > FarOff * run.Width / 2)} | "
                + $"{all.Average(run => run.IsWarned ? 100 : 0):F0}% | {seconds.Median():F1} ({seconds.Max():F1}) |"
        );
    }

    private static Outcome Run(Setup setup, string family, int seed)
    {
        var (gate, ideal) = new NoisyGates(setup.Qubits, seed).Draw(family, setup.Infidelity);
        var input = Gates.Haar(setup.Qubits, seed).Apply(QuantumState.Named(new string('H', setup.Qubits)));
        var (truth, target) = setup.IsState
            ? (gate.Apply(input).Factor, ideal.Apply(input).Factor)
            : (gate.Factor, ideal.Factor);
        var (data, isBad) = setup.Measure(truth, (7 * seed) + family.Length);
        var fit = Tomography.Reconstruct(data, new() { Device = setup.Device });

        double fidelity = truth.Fidelity(target);
        var (low, high) = fit.Interval(target) ?? (double.NaN, double.NaN);
        Measurement[] clean = [.. data.Rows.Where((_, row) => !isBad[row])];
        return new Outcome(
            Error: fit.Factor.Fidelity(target) - fidelity,
            Width: double.IsNaN(low) ? 1 : high - low,
            Covers: low <= fidelity && fidelity <= high,
            setup.IsState || setup.HidesShots ? 0 : CramerRao.Variance(gate, ideal, clean, setup.Circuits),
            IsWarned: fit.Diagnoses.Count > 0,
            Seconds: fit.Elapsed.TotalSeconds
        );
    }

    /// <summary>
    /// An experiment with a tenth of its rows or circuits corrupted, or with a share that runs from 0 to 30% by the
    /// seed. The faults of circuits take turns.
    /// </summary>
    public sealed record Setup(
        int Qubits,
        int Count,
        double Infidelity = 0.03,
        int Shots = 1000,
        bool Circuits = false,
        bool IsState = false,
        bool HidesShots = false,
        bool BadShareVaries = false,
        DeviceKind Device = DeviceKind.Cpu
    )
    {
        public (TomographyData Data, bool[] IsBad) Measure(ChoiFactor truth, int seed, double success = 1)
        {
            var options = new SimulationOptions
            {
                Configurations = Count,
                Circuits = Circuits,
                Fault = (CircuitFault)(seed % 3),
                Corrupted = BadShareVaries ? 0.05 * (seed / 7 % 7) : 0.1,
                Shots = Shots,
                Seed = seed,
            };
            var run = IsState
                ? Simulation.Run(new QuantumState(truth), options)
                : Simulation.Run(new Channel(truth, success), options);
            Measurement AsCount(Measurement row) =>
                row with
                {
                    Value = Math.Round(Shots * Math.Abs(row.Value)),
                    Shots = null,
                };
            bool[] isBad =
            [
                .. run
                    .Corruption.Chunk(Circuits ? 1 << Qubits : 1)
                    .SelectMany(rows => rows.Select(_ => rows.Any(size => size != 0))),
            ];
            return (HidesShots ? new(run.Data.Rows.Select(AsCount), valuesAreCounts: true) : run.Data, isBad);
        }
    }

    private sealed record Outcome(
        double Error,
        double Width,
        bool Covers,
        double LeastVariance,
        bool IsWarned,
        double Seconds
    );
}
