using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace Qpt.Kernels.Ilgpu;

/// <summary>Finds the accelerators once. Their contexts and compiled kernels last as long as the process.</summary>
internal static class AcceleratorCatalog
{
    /// <summary>About the threads that one multiprocessor keeps in flight.</summary>
    private const int ItemsPerGpuUnit = 1024;

    /// <summary>One group for each core.</summary>
    private const int ItemsPerCore = 64;

    private static readonly Lazy<AcceleratorEntry[]> Entries = new(() =>
        [.. Enum.GetValues<Backend>().SelectMany(Find)]
    );

    /// <summary>CUDA, OpenCL and the emulator, in that order; within each, GPUs first and the largest first.</summary>
    public static IReadOnlyList<AcceleratorEntry> All => Entries.Value;

    /// <summary>
    /// Each back end has its own context. At O2, ILGPU marks thread-dependent branches as uniform in PTX; OpenCL needs
    /// O2.
    /// </summary>
    public static Context CreateContext(Backend backend) =>
        Context.Create(builder =>
            _ = backend switch
            {
                Backend.Cuda => builder.Cuda(_ => true).Optimize(OptimizationLevel.O1),
                Backend.OpenCL => builder.OpenCL(_ => true).Optimize(OptimizationLevel.O2),
                _ => builder.CPU(new CPUDevice(2, 1, 1)),
            }
        );

    public static Accelerator CreateAccelerator(Context context, Device device)
    {
        if (device is CLDevice openCL)
            OpenCLWorkaround.Apply(openCL);
        return device is CPUDevice emulator
            ? emulator.CreateCPUAccelerator(context, CPUAcceleratorMode.Parallel)
            : device.CreateAccelerator(context);
    }

    private static AcceleratorEntry[] Find(Backend backend)
    {
        try
        {
            var context = CreateContext(backend);
            var devices = context.Devices.Where(device => device is CPUDevice == (backend == Backend.Emulator));
            return
            [
                .. devices
                    .Select(device => Describe(backend, context, device))
                    .OrderByDescending(entry => (entry.IsGpu, entry.Memory)),
            ];
        }
        catch (Exception error)
        {
            // A broken driver can fail in any way, and must not take the other back ends with it.
            return
            [
                new AcceleratorEntry(
                    backend,
                    $"The {backend} driver",
                    0,
                    true,
                    true,
                    $"It failed to start: {error.Message}",
                    () => throw new InvalidOperationException(error.Message)
                ),
            ];
        }
    }

    private static AcceleratorEntry Describe(Backend backend, Context context, Device device)
    {
        bool isGpu = device is CudaDevice or CLDevice { DeviceType: CLDeviceType.CL_DEVICE_TYPE_GPU };
        bool hasDoubles = device is not CLDevice { Capabilities.Float64: false };
        string? problem =
            !hasDoubles ? "It has no double precision."
            : device is CudaDevice { Architecture: null } or CudaDevice { InstructionSet: null }
                ? "ILGPU does not know its architecture or its driver's version."
            : null;
        var shared = new Lazy<SharedAccelerator>(() => new SharedAccelerator(CreateAccelerator(context, device)));
        int width =
            device.NumMultiprocessors
            * (
                isGpu ? ItemsPerGpuUnit
                : backend == Backend.OpenCL ? ItemsPerCore
                : 1
            );
        long memory = backend == Backend.Emulator ? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes : device.MemorySize;
        return new AcceleratorEntry(
            backend,
            backend == Backend.Emulator ? "ILGPU's emulator" : device.Name.Trim(),
            memory,
            isGpu,
            hasDoubles,
            problem,
            () => new IlgpuDevice(shared.Value, width)
        );
    }
}
