using System.Diagnostics;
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

    internal AcceleratorEntry? Entry { get; }

    /// <summary>
    /// The CPU, then each accelerator, and then each kind that is missing. The first call starts the drivers.
    /// </summary>
    public static IReadOnlyList<DeviceInfo> List()
    {
        DeviceInfo[] found =
        [
            .. AcceleratorCatalog.All.Select(entry => new DeviceInfo(
                DeviceChoice.KindOf(entry),
                entry.Name,
                entry.Memory,
                entry.Problem,
                entry
            )),
        ];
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
    /// <exception cref="DeviceException">The device cannot be used, or failed.</exception>
    public IReadOnlyList<(string Name, bool InFloats, double Error, TimeSpan Time)> TimeOperations()
    {
        const int Order = 64;
        const int Repeats = 3;
        try
        {
            using var device = Problem is null
                ? Entry?.Open() ?? new CpuDevice(Environment.ProcessorCount)
                : throw new DeviceException(Problem);
            (string, bool, double, TimeSpan) Measure(string name, Precision precision)
            {
                double error = SelfCheck.Error(device, name, Order, precision);
                using var workspace = new Workspace(device, precision);
                var operation = SampleOperations.Create(workspace, name, Order);
                long start = Stopwatch.GetTimestamp();
                for (int repeat = 0; repeat < Repeats; repeat++)
                    operation.RunAndWait(device);
                return (name, precision == Precision.Single, error, Stopwatch.GetElapsedTime(start) / Repeats);
            }

            return
            [
                .. SampleOperations.Names.Select(name => Measure(name, Precision.Double)),
                .. SampleOperations.SinglePrecisionNames.Select(name => Measure(name, Precision.Single)),
            ];
        }
        catch (DeviceFaultException error)
        {
            throw new DeviceException($"{Name} failed. {error.Message}", error);
        }
    }
}
