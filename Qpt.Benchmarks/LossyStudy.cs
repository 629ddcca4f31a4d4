using MathNet.Numerics.Statistics;
using Qpt.Kernels;
using Qpt.Quantum;

namespace Qpt.Benchmarks;

/// <summary>How well a lossy fit gives the fidelity with the loss counted, on <see cref="NoisyGates"/>.</summary>
internal static class LossyStudy
{
    private const int Runs = 10;

    public static void Run()
    {
        Console.WriteLine(
            "\n| Qubits, data | Loss | Runs | rms error | Bias | Median width | Covered | Warned |"
                + "\n|---|---|---|---|---|---|---|---|"
        );
        (string Label, NoisyStudy.Setup Setup)[] designs =
        [
            ("2, 256 rows", new(2, Count: 256)),
            ("2, 60 circuits", new(2, Count: 60, Circuits: true)),
        ];
        Loss[] losses =
        [
            new("none", Even: 0, OfLastLevel: 0),
            new("1%", Even: 0.01, OfLastLevel: 0),
            new("30%", Even: 0.3, OfLastLevel: 0),
            new("20% of one level", Even: 0, OfLastLevel: 0.2),
        ];
        foreach (var (label, setup) in designs)
        {
            foreach (var loss in losses)
                Line(label, setup, loss);
        }
    }

    private static void Line(string label, NoisyStudy.Setup setup, Loss loss)
    {
        var all = (
            from family in NoisyGates.Families
            from seed in Enumerable.Range(NoisyStudy.FirstSeed, Runs)
            select Run(setup, loss, family, seed)
        ).ToArray();
        Console.WriteLine(
            $"| {label} | {loss.Label} | {all.Length} | {all.Select(run => run.Error).RootMeanSquare():F4} | "
                + $"{all.Average(run => run.Error):F4} | {all.Select(run => run.Width).Median():F4} | "
                + $"{all.Average(run => run.Covers ? 100 : 0):F0}% | {all.Average(run => run.IsWarned ? 100 : 0):F0}% |"
        );
    }

    private static Outcome Run(NoisyStudy.Setup setup, Loss loss, string family, int seed)
    {
        var (gate, ideal) = new NoisyGates(setup.Qubits, seed).Draw(family, setup.Infidelity);
        var (truth, success) = loss.Before(gate.Factor);
        var fit = Tomography.Reconstruct(
            setup.Measure(truth, (7 * seed) + family.Length, success).Data,
            new() { Device = DeviceKind.Cpu, Lossy = true }
        );
        double fidelity = success * truth.Fidelity(ideal.Factor);
        var score = fit.ScoreAgainst(ideal);
        var (low, high) = score.IntervalWithLoss ?? (double.NaN, double.NaN);
        return new Outcome(
            Error: score.WithLoss.GetValueOrDefault() - fidelity,
            Width: double.IsNaN(low) ? 1 : high - low,
            Covers: low <= fidelity && fidelity <= high,
            IsWarned: fit.Diagnoses.Count > 0
        );
    }

    /// <summary>The share that every input loses, and the share of the rest that |1…1⟩ loses too.</summary>
    public sealed record Loss(string Label, double Even, double OfLastLevel)
    {
        public (ChoiFactor Map, double Success) Before(ChoiFactor gate)
        {
            var filter = HostMatrix.Identity(gate.Inputs);
            filter[gate.Inputs - 1, gate.Inputs - 1] = Math.Sqrt(1 - OfLastLevel);
            double kept = 1 - (OfLastLevel / gate.Inputs);
            var map = ChoiFactor.FromKraus([.. gate.Kraus().Select(kraus => 1 / Math.Sqrt(kept) * kraus * filter)]);
            return (map, (1 - Even) * kept);
        }
    }

    private sealed record Outcome(double Error, double Width, bool Covers, bool IsWarned);
}
