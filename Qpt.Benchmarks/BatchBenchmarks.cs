using BenchmarkDotNet.Attributes;

namespace Qpt.Benchmarks;

/// <summary>Work that advances together on a device: a batch of data sets, and the sampler's chains.</summary>
public class BatchBenchmarks : OnProcessor
{
    private const int DataSets = 16;
    private const int Draws = 40;

    private TomographyData[] sets = [];

    [Benchmark(OperationsPerInvoke = DataSets)]
    public int QuickFitInABatch() => Tomography.ReconstructAll(sets, Options(draws: 0)).Count;

    [Benchmark]
    public Reconstruction Sampling() => Tomography.Reconstruct(sets[0], Options(Draws));

    protected override void Prepare()
    {
        var gate = new NoisyGates(qubits: 2, seed: 1).Draw("pulsed", 0.03).Noisy;
        sets =
        [
            .. Enumerable
                .Range(1, DataSets)
                .Select(seed => Simulation.Run(gate, new() { Configurations = 128, Seed = seed }).Data),
        ];
    }

    private ReconstructionOptions Options(int draws) =>
        new()
        {
            Draws = draws,
            Device = Device.Kind,
            Threads = Device.Threads,
        };
}
