using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;

namespace Qpt;

/// <summary>A device that this machine has, or a kind of device that it lacks.</summary>
public sealed class DeviceInfo
{
    private DeviceInfo(DeviceKind kind, string name, long memory, string? problem, AcceleratorEntry? entry = null) =>
        (Kind, Name, Memory, Problem, Entry) = (kind, name, memory, problem, entry);

    /// <summary>What <see cref="DeviceKind"/> asks for it.</summary>
    public DeviceKind Kind { get; }

    /// <summary>Its name for a person; empty if it is missing.</summary>
    public string Name { get; }

    /// <summary>All its bytes.</summary>
    public long Memory { get; }

    /// <summary>Why it cannot be used, with the remedy; null if nothing is known against it.</summary>
    public string? Problem { get; }

    /// <summary>Whether it is a GPU, which <see cref="DeviceKind.Auto"/> would take for a large job.</summary>
    public bool IsGpu => Entry?.IsGpu ?? false;

    /// <summary>Whether it computes in double precision, which every solve needs.</summary>
    public bool HasDoubles => Entry?.HasDoubles ?? true;

    /// <summary>The name and version of its driver; empty if it needs none.</summary>
    public string Driver => Entry?.Driver ?? "";

    internal AcceleratorEntry? Entry { get; }

    /// <summary>
    /// The CPU, then each accelerator, and then each kind that is missing. The first call starts the drivers.
    /// </summary>
    public static IReadOnlyList<DeviceInfo> List()
    {
        DeviceInfo[] found = [.. AcceleratorCatalog.All.Select(Of)];
        var missing = new[] { DeviceKind.Cuda, DeviceKind.OpenCL }.Except(found.Select(device => device.Kind));
        return
        [
            new DeviceInfo(DeviceKind.Cpu, DeviceChoice.CpuName, (long)DeviceChoice.HostMemory, null),
            .. found,
            .. missing.Select(kind => new DeviceInfo(kind, "", 0, DeviceChoice.Missing(kind))),
        ];
    }

    /// <summary>Compares each of its operations with the CPU's; returns what is wrong, or null if nothing is.</summary>
    public string? Test() => Problem ?? Entry?.SelfCheckFailure();

    /// <summary>Each operation's error against the CPU, and its time, on matrices of order 64.</summary>
    /// <exception cref="DeviceException">The device cannot be used, failed, or has an error above rounding.</exception>
    public IReadOnlyList<(string Name, bool InFloats, double Error, TimeSpan Time)> TimeOperations() =>
        On(device =>
        {
            const int Order = 64;
            (string Name, Precision Precision, double Error)[] errors =
            [
                .. SampleOperations.All.Select(check =>
                    (check.Name, check.Precision, SelfCheck.Error(device, check.Name, Order, check.Precision))
                ),
            ];
            if (SelfCheck.Verdict(errors) is { } failure)
                throw new DeviceFaultException(failure);
            TimeSpan Time(string name, Precision precision)
            {
                using var workspace = new Workspace(device, precision);
                return TimeSpan.FromSeconds(Speed.Seconds(device, SampleOperations.Create(workspace, name, Order).Run));
            }

            return Array.ConvertAll(errors, run =>
                (run.Name, run.Precision == Precision.Single, run.Error, Time(run.Name, run.Precision))
            );
        });

    /// <summary>Times a large product of real matrices.</summary>
    /// <returns>
    /// Its floating-point operations a second, and for an accelerator those of multiply-adds that need no memory.
    /// </returns>
    /// <exception cref="DeviceException">The device cannot be used, or failed.</exception>
    public (double Rate, double? Peak) TimeProducts(bool inFloats) =>
        On(device =>
        {
            var precision = inFloats ? Precision.Single : Precision.Double;
            double rate = Speed.ProductsOf(device, precision);
            if (device is not IlgpuDevice accelerator)
                return (rate, (double?)null);
            using var workspace = new Workspace(device, precision);
            return (rate, accelerator.Spin(workspace) / Speed.Seconds(device, () => accelerator.Spin(workspace)));
        });

    internal static DeviceInfo Of(AcceleratorEntry entry) =>
        new(DeviceChoice.KindOf(entry), entry.Name, entry.Memory, entry.Problem, entry);

    private T On<T>(Func<IDevice, T> work)
    {
        try
        {
            using var device = Problem is null
                ? Entry?.Open() ?? new CpuDevice(Environment.ProcessorCount)
                : throw new DeviceException(Problem);
            return work(device);
        }
        catch (DeviceFaultException error)
        {
            throw new DeviceException($"{Name} failed. {error.Message}", error);
        }
    }
}
