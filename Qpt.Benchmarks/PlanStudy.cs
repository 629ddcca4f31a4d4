using Qpt.Runtime;

namespace Qpt.Benchmarks;

/// <summary>
/// How much narrower chosen circuits make the interval than random ones, on three-qubit gates of fidelity 0.97.
/// </summary>
internal static class PlanStudy
{
    private const int Runs = 10;
    private const int Circuits = 100;

    public static void Run()
    {
        Console.WriteLine(
            "\n| Family | Random: width, covered | For the target | Two rounds, no target | Forecast over "
                + "outcome |\n|---|---|---|---|---|"
        );
        foreach (string family in (string[])["pulsed", "compiled", "collective"])
        {
            var runs = Parallelism.Map(Runs, Environment.ProcessorCount, run =>
                Compare(family, NoisyStudy.FirstSeed + run)
            );
            static double Mean(IEnumerable<double> values) => Math.Exp(values.Average(Math.Log));
            double usual = Mean(runs.Select(run => run.Results[0].Width));
            string Cell(int kind) =>
                $"{Mean(runs.Select(run => run.Results[kind].Width)) / (kind == 0 ? 1 : usual):G2}, "
                + $"{runs.Count(run => run.Results[kind].Covers)} of {Runs}";
            Console.WriteLine(
                $"| {family} | {Cell(0)} | {Cell(1)} | {Cell(2)} | "
                    + $"{Mean(runs.Select(run => run.Forecast / run.Results[2].Width)):F2} |"
            );
        }
    }

    private static ((double Width, bool Covers)[] Results, double Forecast) Compare(string family, int seed)
    {
        var (gate, ideal) = new NoisyGates(qubits: 3, seed).Draw(family, 0.03);
        var options = new PlanOptions
        {
            Configurations = Circuits,
            Circuits = true,
            Seed = seed,
        };
        IReadOnlyList<Measurement> Measure(Plan plan, int round) =>
            Simulation.Run(gate, plan, new() { Fault = (CircuitFault)(seed % 3), Seed = (2 * seed) + round }).Data.Rows;
        Reconstruction Fit(IEnumerable<Measurement> rows) =>
            Tomography.Reconstruct(new TomographyData(rows), new() { Threads = 1 });
        (double, bool) Judge(IEnumerable<Measurement> rows) =>
            Fit(rows).FidelityInterval(ideal) is var (low, high)
                ? (high - low, low <= gate.ProcessFidelity(ideal) && gate.ProcessFidelity(ideal) <= high)
                : (1, false);

        var half = options with { Configurations = Circuits / 2 };
        var first = Measure(Plan.Random(Scheme.Process, 3, half), 0);
        var second = Plan.After(Fit(first), half);
        return (
            [
                Judge(Measure(Plan.Random(Scheme.Process, 3, options), 0)),
                Judge(Measure(Plan.For(ideal, options), 0)),
                Judge([.. first, .. Measure(second, 1)]),
            ],
            second.ExpectedWidth ?? 1
        );
    }
}
