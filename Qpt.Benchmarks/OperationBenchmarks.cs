using BenchmarkDotNet.Attributes;
using Qpt.Kernels;

namespace Qpt.Benchmarks;

/// <summary>Each operation of the device interface, at the size of a four-qubit χ.</summary>
public class OperationBenchmarks : OnProcessor
{
    private SampleOperation operation = null!;

    public static IEnumerable<string> Operations => SampleOperations.Names;

    [ParamsSource(nameof(Operations))]
    public string Operation { get; set; } = "";

    [Benchmark]
    public void Run() => operation.RunAndWait(Workspace.Device);

    protected override void Prepare() => operation = SampleOperations.Create(Workspace, Operation, 256);
}
