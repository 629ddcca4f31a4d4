using BenchmarkDotNet.Attributes;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;
using Qpt.Runtime;

namespace Qpt.Benchmarks;

public sealed record Processor(DeviceKind Kind, int Threads)
{
    public override string ToString() => Kind == DeviceKind.Cpu ? $"cpu x{Threads}" : EnumNames.Of(Kind);
}

/// <summary>A benchmark that runs on one thread, on all of them, and on each real accelerator.</summary>
public abstract class OnProcessor
{
    public static IEnumerable<Processor> Processors =>
        new Processor[] { new Processor(DeviceKind.Cpu, 1), new Processor(DeviceKind.Cpu, Environment.ProcessorCount) }
            .Concat(
                AcceleratorCatalog
                    .All.Where(entry => entry.Problem is null && entry.Backend != Backend.Emulator)
                    .Select(entry => new Processor(DeviceChoice.KindOf(entry), Environment.ProcessorCount))
            )
            .Distinct();

    [ParamsSource(nameof(Processors))]
    public Processor Device { get; set; } = null!;

    private protected OpenedDevice Opened { get; private set; } = null!;

    private protected Workspace Workspace { get; private set; } = null!;

    private protected Workspace Floats { get; private set; } = null!;

    [GlobalSetup]
    public void Open()
    {
        var entry =
            Device.Kind == DeviceKind.Cpu
                ? null
                : AcceleratorCatalog.All.First(entry => DeviceChoice.KindOf(entry) == Device.Kind);
        Opened = new OpenedDevice(
            Device.Kind,
            $"{Device}",
            DeviceChoice.HostMemory,
            entry?.Open() ?? new CpuDevice(Device.Threads)
        );
        Workspace = new Workspace(Opened.Device);
        Floats = new Workspace(Opened.Device, Precision.Single);
        Prepare();
    }

    [GlobalCleanup]
    public void Close()
    {
        Workspace.Dispose();
        Floats.Dispose();
        Opened.Device.Dispose();
    }

    protected abstract void Prepare();

    /// <summary>Reading a result waits for an asynchronous device to finish.</summary>
    private protected double Wait(DeviceVector result) => Workspace.Device.ReadScalar(result.Slice(0, 1));
}
