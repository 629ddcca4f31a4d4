using Qpt.Data;
using Qpt.Kernels;
using Qpt.Runtime;

namespace Qpt.Benchmarks;

/// <summary>How often the error terms' intervals cover, and how often a loss is named.</summary>
internal static class DiagnosisStudy
{
    public static void Terms()
    {
        Console.WriteLine("\n| Qubits, data | Runs | H terms covered | S terms covered |\n|---|---|---|---|");
        foreach (
            var setup in new NoisyStudy.Setup[]
            {
                new(2, Count: 256),
                new(2, Count: 100, Circuits: true),
                new(3, Count: 200, Circuits: true),
            }
        )
        {
            var runs = Parallelism.Map(40, Environment.ProcessorCount, run => CoveredTerms(setup, run));
            double Percent(ErrorKind kind) =>
                runs.SelectMany(terms => terms).Where(term => term.Kind == kind).Average(term => term.Covers ? 100 : 0);
            Console.WriteLine(
                $"| {setup.Qubits}, {setup.Count} {(setup.Circuits ? "circuits" : "rows")} | {runs.Length} | "
                    + $"{Percent(ErrorKind.Hamiltonian):F0}% | {Percent(ErrorKind.Stochastic):F0}% |"
            );
        }
    }

    public static void Loss()
    {
        Console.WriteLine("\n| Qubits, rows | Runs | Loss of 10% from one level named |\n|---|---|---|");
        foreach (var (qubits, rows, runs) in new[] { (2, 256, 100), (3, 4096, 20) })
        {
            bool[] named = Parallelism.Map(runs, Environment.ProcessorCount, run =>
                IsLossNamed(qubits, rows, NoisyStudy.FirstSeed + run)
            );
            Console.WriteLine($"| {qubits}, {rows} | {runs} | {named.Count(yes => yes)} |");
        }
    }

    private static (ErrorKind Kind, bool Covers)[] CoveredTerms(NoisyStudy.Setup setup, int run)
    {
        int seed = NoisyStudy.FirstSeed + run;
        var (gate, ideal) = new NoisyGates(setup.Qubits, seed).Draw(
            NoisyGates.Families[run % NoisyGates.Families.Length],
            setup.Infidelity
        );
        var fit = Tomography.Reconstruct(setup.Measure(gate.Factor, seed).Data, new() { Threads = 1 });
        return
        [
            .. from found in fit.ErrorBudget(ideal).Terms
            join truth in gate.ErrorBudget(ideal).Terms on (found.Kind, found.Pauli) equals (truth.Kind, truth.Pauli)
            select (found.Kind, found.Interval is var (low, high) && low <= truth.Value && truth.Value <= high),
        ];
    }

    private static bool IsLossNamed(int qubits, int rows, int seed)
    {
        var filter = HostMatrix.Identity(1 << qubits);
        filter[seed % filter.Rows, seed % filter.Rows] = Math.Sqrt(0.9);
        var gate = Channel
            .FromOperators([filter], 0, 1)
            .Then(Gates.Haar(qubits, seed))
            .Then(Noise.Dephasing(qubits, 0.005));
        var data = Simulation.Run(gate, new() { Configurations = rows, Seed = seed }).Data;
        return Tomography
            .Reconstruct(data, new() { Draws = 0, Threads = 1 })
            .Diagnoses.Any(diagnosis => diagnosis.Code == Codes.Loss);
    }
}
