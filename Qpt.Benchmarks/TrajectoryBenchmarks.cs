using BenchmarkDotNet.Attributes;
using Qpt.Kernels;

namespace Qpt.Benchmarks;

/// <summary>A trajectory of the sampler, with its acceptance test, in either precision.</summary>
public class TrajectoryBenchmarks : OnProcessor
{
    private const int Gradients = 18;

    private Trajectories trajectories = null!;

    public static IEnumerable<(int Qubits, int Rows)> Sizes => [(3, 384), (4, 2048)];

    [ParamsSource(nameof(Sizes))]
    public (int Qubits, int Rows) QubitsAndRows { get; set; }

    [Params(false, true)]
    public bool InSinglePrecision { get; set; }

    [Benchmark]
    public double Trajectory() => trajectories.Run(Gradients);

    protected override void Prepare() =>
        trajectories = new Trajectories(
            Workspace,
            Floats,
            Trajectories.Problem(QubitsAndRows.Qubits, QubitsAndRows.Rows),
            InSinglePrecision ? Precision.Single : Precision.Double
        );
}
