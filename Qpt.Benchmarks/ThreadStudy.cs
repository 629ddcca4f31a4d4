namespace Qpt.Benchmarks;

/// <summary>The default four-qubit jobs, on one thread and on all.</summary>
internal static class ThreadStudy
{
    public static void Run()
    {
        var gate = Gates.Cccz.Then(Noise.AmplitudeDamping(4, 0.005)).Then(Noise.Depolarizing(4, 0.02));
        var rows = Simulation.Run(gate, new() { Configurations = 2048, Seed = NoisyStudy.FirstSeed }).Data;
        static double Seconds(TomographyData data, int threads) =>
            Tomography.Reconstruct(data, new() { Device = DeviceKind.Cpu, Threads = threads }).Elapsed.TotalSeconds;
        static void Line(string label, TomographyData data)
        {
            var (alone, together) = (Seconds(data, 1), Seconds(data, Environment.ProcessorCount));
            Console.WriteLine($"| {label} | {alone:F1} s | {together:F1} s | {alone / together:F2} |");
        }

        // The first job also compiles the code.
        Seconds(rows, Environment.ProcessorCount);
        Console.WriteLine($"| Job | One thread | {Environment.ProcessorCount} threads | Gain |\n|---|---|---|---|");
        Line("2,048 rows", rows);
        Line("600 circuits with repeats", Trajectories.FourQubitsWithRepeats());
    }
}
