using System.Runtime.InteropServices;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;

namespace Qpt.Runtime;

/// <summary>Decides where a computation runs.</summary>
internal static class DeviceChoice
{
    /// <summary>A job must be expected to take so many seconds on the CPU for the drivers to be started.</summary>
    private const double WorthALook = 2;

    /// <summary>And so many for a card to be probed, since its kernels are then compiled for the first time.</summary>
    private const double WorthAProbe = 10;

    /// <summary>Only those two are judged by this speed. The choice itself is made from measured ones.</summary>
    private static readonly Speed UsualCore = new(Step: 0, General: 3e10, DoubleProducts: 3e10, FloatProducts: 3e10);

    public static string CpuName => $"{RuntimeInformation.ProcessArchitecture} CPU, {Simd.WidestBits}-bit SIMD";

    public static double HostMemory => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public static T Run<T>(DeviceKind kind, Workload workload, int threads, Func<OpenedDevice, T> work) =>
        Run(kind, workload, threads, work, () => AcceleratorCatalog.All, Probes.OfUser);

    /// <summary>
    /// Does the work on the device of this kind. Under auto, a GPU that fails hands it to the next, and at last to the
    /// CPU.
    /// </summary>
    /// <remarks>
    /// The catalog is not consulted, and so ILGPU is not even loaded, for a short job.
    /// </remarks>
    public static T Run<T>(
        DeviceKind kind,
        Workload workload,
        int threads,
        Func<OpenedDevice, T> work,
        Func<IReadOnlyList<AcceleratorEntry>> catalog,
        Probes probes
    )
    {
        InvalidInputException.ThrowIf(!Enum.IsDefined(kind), $"{kind} is not a device.");
        if (kind == DeviceKind.Cpu || (kind == DeviceKind.Auto && workload.CpuSeconds(UsualCore, threads) < WorthALook))
            return OnCpu(workload, threads, null, work);

        var reasons = new List<string>();
        foreach (
            var entry in catalog()
                .Where(entry => kind == DeviceKind.Auto ? entry.IsGpu && entry.HasDoubles : KindOf(entry) == kind)
        )
        {
            try
            {
                if (kind != DeviceKind.Auto || IsQuicker(entry, workload, threads, probes))
                    return OnAccelerator(entry, workload, reasons.Count == 0 ? null : string.Join(' ', reasons), work);
            }
            catch (Exception error)
                when (error is DeviceFaultException || (error is DeviceException && kind == DeviceKind.Auto))
            {
                reasons.Add($"{entry.Name} cannot be used. {error.Message}");
            }
        }

        if (kind != DeviceKind.Auto)
            throw new DeviceException(
                $"{(reasons.Count == 0 ? Missing(kind) : string.Join(' ', reasons))} The cpu device always works."
            );
        return OnCpu(
            workload,
            threads,
            reasons.Count == 0 ? null : $"{string.Join(' ', reasons)} The CPU ran instead.",
            work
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
                + "pocl-opencl-icd and ocl-icd-libopencl1).";

    /// <summary>Its time to start counts, unless an earlier job of this process has paid it.</summary>
    private static bool IsQuicker(AcceleratorEntry entry, Workload workload, int threads, Probes probes)
    {
        bool hasStarted = entry.HasPassed;
        bool isWorthIt = hasStarted || workload.CpuSeconds(UsualCore, threads) >= WorthAProbe;
        return (probes.Recall(entry) ?? (isWorthIt ? probes.Measure(entry) : null)) is var (start, card, core)
            && (hasStarted ? 0 : start) + workload.GpuSeconds(card) < workload.CpuSeconds(core, threads);
    }

    private static T OnAccelerator<T>(
        AcceleratorEntry entry,
        Workload workload,
        string? warning,
        Func<OpenedDevice, T> work
    )
    {
        if (entry.Problem is { } problem)
            throw new DeviceFaultException(problem);
        long free = entry.FreeMemory();
        if (workload.Bytes > free)
            throw new DeviceFaultException(
                $"The problem needs about {Workload.Describe(workload.Bytes)}, but it has "
                    + $"{Workload.Describe(free)} free."
            );
        if (entry.SelfCheckFailure() is { } failure)
            throw new DeviceFaultException(failure);

        // An arena that grows is held twice for a moment, and is half as large again as it must be.
        using var device = entry.Open();
        return work(
            new OpenedDevice(KindOf(entry), entry.Name, Math.Max(workload.Bytes, free / 2.5), device, warning)
            {
                IsRoomy = entry.IsGpu,
            }
        );
    }

    private static T OnCpu<T>(Workload workload, int threads, string? warning, Func<OpenedDevice, T> work)
    {
        InvalidInputException.ThrowIf(
            !(workload.Bytes <= HostMemory),
            $"The problem needs about {Workload.Describe(workload.Bytes)} of memory, but this machine has "
                + $"{Workload.Describe(HostMemory)}. Use fewer rows, or fewer draws."
        );
        using var device = new CpuDevice(threads);
        return work(new OpenedDevice(DeviceKind.Cpu, CpuName, HostMemory, device, warning));
    }
}
