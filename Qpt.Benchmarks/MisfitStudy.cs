using Qpt.Runtime;

namespace Qpt.Benchmarks;

/// <summary>Whether a mild misfit, which flags no circuit, is either covered or warned of.</summary>
internal static class MisfitStudy
{
    private const int Runs = 100;
    private const int Outcomes = 4;

    public static void Run()
    {
        Console.WriteLine("\n| Fault | Covered | Warned | Covered or warned |\n|---|---|---|---|");
        Line("None", randomShare: 0, trueShots: 1000);
        foreach (double share in (double[])[0.03, 0.07, 0.15])
            Line($"Two circuits in five have {100 * share:F0}% of random shots", share, trueShots: 1000);
        Line("Twice shot noise", randomShare: 0, trueShots: 250);
    }

    private static void Line(string fault, double randomShare, int trueShots)
    {
        var all = Parallelism.Map(Runs, Environment.ProcessorCount, run =>
        {
            int seed = NoisyStudy.FirstSeed + run;
            var (gate, ideal) = new NoisyGates(2, seed).Draw(
                NoisyGates.Families[run % NoisyGates.Families.Length],
                0.01
            );
            var options = new SimulationOptions
            {
                Configurations = 60,
                Circuits = true,
                Corrupted = 0,
                Shots = trueShots,
                Seed = seed,
            };
            var weak = Simulation.Run(gate.Then(Noise.Depolarizing(2, randomShare)), options).Data.Rows;
            var rows = Simulation
                .Run(gate, options)
                .Data.Rows.Select((row, index) => (index / Outcomes % 5 < 2 ? weak[index] : row) with { Shots = 1000 });
            var fit = Tomography.Reconstruct(new(rows), new() { Device = DeviceKind.Cpu, Threads = 1 });
            double truth = gate.ProcessFidelity(ideal);
            return (
                Covers: fit.FidelityInterval(ideal) is var (low, high) && low <= truth && truth <= high,
                Warns: fit.Diagnoses.Count > 0
            );
        });
        string Percent(Func<(bool Covers, bool Warns), bool> test) => $"{100.0 * all.Count(test) / Runs:F0}%";
        Console.WriteLine(
            $"| {fault} | {Percent(run => run.Covers)} | {Percent(run => run.Warns)} | "
                + $"{Percent(run => run.Covers || run.Warns)} |"
        );
    }
}
