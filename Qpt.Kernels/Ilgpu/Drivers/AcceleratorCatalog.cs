using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace Qpt.Kernels.Ilgpu;

/// <summary>Finds the accelerators once. Their contexts and compiled kernels last as long as the process.</summary>
internal static class AcceleratorCatalog
{
    private const int WarpsOfGroup = 8;

    /// <summary>CL_DRIVER_VERSION.</summary>
    private const CLDeviceInfoType DriverVersion = (CLDeviceInfoType)0x102D;

    /// <summary>Oclgrind finds races only between the threads of a group, and interprets each of them.</summary>
    private static readonly LaunchShape OclgrindShape = new(GroupSize: 4, Groups: 3, FusedWork: 2000);

    private static readonly Lazy<AcceleratorEntry[]> Entries = new(() =>
        [.. Enum.GetValues<Backend>().SelectMany(Find)]
    );

    static AcceleratorCatalog() => Drivers.FindVersionedLibraries();

    /// <summary>CUDA, OpenCL and the emulator, in that order; within each, GPUs first and the largest first.</summary>
    public static IReadOnlyList<AcceleratorEntry> All => Entries.Value;

    /// <summary>
    /// Each back end has its own context. At O2, ILGPU marks thread-dependent branches as uniform in PTX; OpenCL needs
    /// O2.
    /// </summary>
    public static Context CreateContext(Backend backend) =>
        Context.Create(builder =>
        {
            builder.Inlining(InliningMode.Aggressive);
            _ = backend switch
            {
                Backend.Cuda => builder.Cuda(_ => true).Optimize(OptimizationLevel.O1),
                Backend.OpenCL => builder.OpenCL(_ => true).Optimize(OptimizationLevel.O2),
                _ => builder.CPU(new CPUDevice(2, 1, 1)),
            };
        });

    private static SharedAccelerator Share(Context context, Device device)
    {
        var openCL = device as CLDevice;
        if (openCL is not null)
            OpenCLWorkaround.Apply(openCL);
        var shape = device switch
        {
            CLDevice { PlatformName: "Oclgrind" } => OclgrindShape,
            CudaDevice => LaunchShape.OfGpu(device.NumMultiprocessors, WarpsOfGroup * device.WarpSize) with
            {
                SharesMemory = true,
            },
            _ when IsGpu(device) => LaunchShape.OfGpu(device.NumMultiprocessors, device.MaxNumThreadsPerGroup),
            _ => LaunchShape.OfCpu(device.NumMultiprocessors),
        };
        return new SharedAccelerator(
            () =>
                device is CPUDevice emulator
                    ? emulator.CreateCPUAccelerator(context, CPUAcceleratorMode.Parallel)
                    : device.CreateAccelerator(context),
            shape,
            largestBuffer: openCL?.GetDeviceInfo<long>(CLDeviceInfoType.CL_DEVICE_MAX_MEM_ALLOC_SIZE) ?? Memory(device)
        );
    }

    private static bool IsGpu(Device device) =>
        device is CudaDevice or CLDevice { DeviceType: CLDeviceType.CL_DEVICE_TYPE_GPU };

    private static long Memory(Device device) =>
        device is CPUDevice ? GC.GetGCMemoryInfo().TotalAvailableMemoryBytes : device.MemorySize;

    private static AcceleratorEntry[] Find(Backend backend)
    {
        try
        {
            if (backend == Backend.Cuda && Drivers.CudaFailure() is { } failure)
                return [Broken(backend, failure)];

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
            return [Broken(backend, error.Message)];
        }
    }

    private static AcceleratorEntry Broken(Backend backend, string reason) =>
        new(
            backend,
            $"The {backend} driver",
            Memory: 0,
            IsGpu: true,
            HasDoubles: true,
            $"It failed to start: {reason}",
            () => throw new DeviceFaultException(reason),
            () => 0
        );

    public static AcceleratorEntry Describe(Backend backend, Context context, Device device)
    {
        string? problem = device switch
        {
            CLDevice { Capabilities.Float64: false } => "It has no double precision.",
            CudaDevice { Architecture: null } or CudaDevice { InstructionSet: null } =>
                "ILGPU does not know its architecture or its driver's version.",
            _ => null,
        };
        var shared = Share(context, device);
        return new AcceleratorEntry(
            backend,
            backend == Backend.Emulator ? "ILGPU's emulator" : device.Name.Trim(),
            Memory(device),
            IsGpu(device),
            HasDoubles: device is not CLDevice { Capabilities.Float64: false },
            problem,
            () => new IlgpuDevice(shared),
            shared.FreeMemory
        )
        {
            Driver = device switch
            {
                CudaDevice cuda => $"CUDA {cuda.DriverVersion}, compute capability {cuda.Architecture}",
                CLDevice openCL =>
                    $"{openCL.PlatformName} {CLAPI.CurrentAPI.GetDeviceInfo(openCL.DeviceId, DriverVersion)}",
                _ => "",
            },
            Shared = shared,
        };
    }
}
