using MathNet.Numerics.Statistics;

namespace Qpt.Benchmarks;

/// <summary>The default job on noisy CCCZ gates, on one thread and on all.</summary>
internal static class ThreadStudy
{
    private const int Runs = 7;

    public static void Run()
    {
        var gate = Gates.Cccz.Then(Noise.AmplitudeDamping(4, 0.005)).Then(Noise.Depolarizing(4, 0.02));
        double Seconds(int seed, int threads) =>
            Tomography
                .Reconstruct(
                    Simulation.Run(gate, new() { Configurations = 2048, Seed = seed }).Data,
                    new() { Device = DeviceKind.Cpu, Threads = threads }
                )
                .Elapsed.TotalSeconds;

        // The first job also compiles the code.
        Seconds(0, Environment.ProcessorCount);
        Console.WriteLine($"| Seed | One thread | {Environment.ProcessorCount} threads | Gain |\n|---|---|---|---|");
        var gains = new List<double>();
        foreach (int seed in Enumerable.Range(NoisyStudy.FirstSeed, Runs))
        {
            double alone = Seconds(seed, 1);
            double together = Seconds(seed, Environment.ProcessorCount);
            gains.Add(alone / together);
            Console.WriteLine($"| {seed} | {alone:F2} s | {together:F2} s | {gains[^1]:F2} |");
        }

        Console.WriteLine($"\nThe median gain is {gains.Median():F2}.");
    }
}
