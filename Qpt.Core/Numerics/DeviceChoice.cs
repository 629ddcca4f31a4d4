using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;

namespace Qpt.Numerics;

/// <summary>Decides where a computation runs.</summary>
internal static class DeviceChoice
{
    /// <summary>
    /// About five seconds on two cores: less would not pay for compiling the kernels and checking the device.
    /// </summary>
    private const double WorthAGpu = 2e11;

    public static string CpuName =>
        $"{System.Runtime.InteropServices.RuntimeInformation.ProcessArchitecture} CPU, "
        + $"{64 * (Simd.HasWide ? Wide.Lanes : Narrow.Lanes)}-bit SIMD";

    public static double HostMemory => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static OpenedDevice Open(DeviceKind kind, Workload workload, int threads) =>
        Open(kind, workload, threads, () => AcceleratorCatalog.All);

    /// <summary>The catalog is not consulted, and so ILGPU is not even loaded, for a small solve.</summary>
    public static OpenedDevice Open(
        DeviceKind kind,
        Workload workload,
        int threads,
        Func<IReadOnlyList<AcceleratorEntry>> catalog
    )
    {
        InvalidInputException.ThrowIf(!Enum.IsDefined(kind), $"{kind} is not a device.");
        if (kind == DeviceKind.Cpu || (kind == DeviceKind.Auto && workload.Operations < WorthAGpu))
            return OpenCpu(workload, threads, null);

        var reasons = new List<string>();
        foreach (
            var entry in catalog()
                .Where(entry => kind == DeviceKind.Auto ? entry.IsGpu && entry.HasDoubles : KindOf(entry) == kind)
        )
        {
            string? reason = entry.Problem
                ?? (
                    workload.Bytes > entry.Memory
                        ? $"The problem needs about {Workload.Describe(workload.Bytes)}, but it has "
                            + $"{Workload.Describe(entry.Memory)}."
                        : entry.SelfCheckFailure
                );
            if (reason is null)
                return new OpenedDevice(KindOf(entry), entry.Name, entry.Memory, _ => entry.Open(), threads);
            reasons.Add($"{entry.Name} cannot be used. {reason}");
        }

        return kind == DeviceKind.Auto
            ? OpenCpu(
                workload,
                threads,
                reasons.Count == 0 ? null : $"{string.Join(' ', reasons)} The CPU ran instead."
            )
            : throw new DeviceException(
                $"{(reasons.Count == 0 ? Missing(kind) : string.Join(' ', reasons))} The cpu device always works."
            );
    }

    public static DeviceKind KindOf(AcceleratorEntry entry) =>
        entry.Backend switch
        {
            Backend.Cuda => DeviceKind.Cuda,
            Backend.OpenCL => DeviceKind.OpenCL,
            _ => DeviceKind.IlgpuCpu,
        };

    public static string Missing(DeviceKind kind) =>
        kind == DeviceKind.Cuda
            ? "No CUDA device was found. It needs an NVIDIA GPU and NVIDIA's driver."
            : "No OpenCL device was found. Install your GPU vendor's OpenCL driver, or PoCL (on Debian: "
                + "pocl-opencl-icd and ocl-icd-opencl-dev).";

    private static OpenedDevice OpenCpu(Workload workload, int threads, string? warning) =>
        workload.Bytes <= HostMemory
            ? new OpenedDevice(DeviceKind.Cpu, CpuName, HostMemory, count => new CpuDevice(count), threads, warning)
            : throw new InvalidInputException(
                $"The problem needs about {Workload.Describe(workload.Bytes)} of memory, but this machine "
                    + $"has {Workload.Describe(HostMemory)}. Use fewer rows, or fewer draws."
            );
}
