using System.Reflection;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using ILGPU.Util;

namespace Qpt.Kernels.Ilgpu;

/// <summary>One accelerator for the life of the process, with each program compiled once.</summary>
/// <remarks>ILGPU's accelerators, streams and kernels are not thread-safe, so every call takes one lock.</remarks>
internal sealed class SharedAccelerator(Func<Accelerator> create, LaunchShape shape, long largestBuffer)
{
    /// <summary>After these, NVIDIA's manual says, the process must be restarted to use CUDA again.</summary>
    private static readonly string[] Sticky =
    [
        .. new[] { 700, 702, 710, 714, 715, 716, 717, 718, 719 }.Select(code => $"{(CudaError)code}"),
    ];

    private readonly Lock gate = new();
    private readonly HashSet<KernelProgram> passed = [];
    private Session? session;
    private string? fatal;

    public LaunchShape Shape => shape;

    /// <summary>The most bytes in one buffer.</summary>
    public long LargestBuffer => largestBuffer;

    /// <summary>The bytes that one solve could have now. Only CUDA tells what other programs have taken.</summary>
    public long FreeMemory()
    {
        long free = largestBuffer;
        Use(open => free = Math.Min(free, (open.Accelerator as CudaAccelerator)?.GetFreeMemory() ?? free));
        return Math.Min(free, sizeof(double) * ArenaMemory.MostDoubles);
    }

    /// <exception cref="DeviceFaultException">The driver reported an error.</exception>
    public void Use(Action<Session> action)
    {
        lock (gate)
        {
            if (fatal is not null)
                throw new DeviceFaultException(fatal);
            try
            {
                action(session ??= Session.Start(create));
            }
            catch (Exception error)
                when (error is not DeviceFaultException && error.GetBaseException() is AcceleratorException fault)
            {
                throw Explain(fault);
            }
        }
    }

    /// <summary>Compares a program for products with the CPU, before its first use.</summary>
    /// <exception cref="DeviceFaultException">They differ.</exception>
    public void Check(KernelProgram program)
    {
        lock (gate)
        {
            // The check itself comes back here, and must find its way clear.
            if (program == KernelProgram.Interpreter || !passed.Add(program))
                return;
            var precision = program == KernelProgram.FloatProducts ? Precision.Single : Precision.Double;
            if (SelfCheck.ProductFailure(() => new IlgpuDevice(this, shape.AllTiled), precision) is not { } failure)
                return;
            passed.Remove(program);
            throw new DeviceFaultException(failure);
        }
    }

    public void Free(MemoryBuffer? buffer)
    {
        lock (gate)
            DisposeQuietly(buffer);
    }

    /// <summary>Frees something as its finalizer would, which goes on past the driver's errors.</summary>
    /// <remarks>
    /// After a fault every call fails, so ILGPU's public Dispose would throw before it had destroyed the context.
    /// </remarks>
    private static void DisposeQuietly(DisposeBase? resource)
    {
        if (resource is not null)
            typeof(DisposeBase)
                .GetMethod("DisposeDriver", BindingFlags.NonPublic | BindingFlags.Instance)
                ?.Invoke(resource, [false]);
    }

    private DeviceFaultException Explain(AcceleratorException fault)
    {
        string code = fault switch
        {
            CudaException cuda => cuda.Error,
            CLException openCL => $"{openCL.Error}",
            _ => fault.Message,
        };
        if (
            code
            is nameof(CudaError.CUDA_ERROR_OUT_OF_MEMORY)
                or nameof(CLError.CL_MEM_OBJECT_ALLOCATION_FAILURE)
                or nameof(CLError.CL_INVALID_BUFFER_SIZE)
        )
            return new DeviceFaultException($"It ran out of memory ({code}).", fault);

        // Any other fault leaves the context unusable. Dropping it frees its memory, and the next solve makes another.
        DisposeQuietly(session?.Accelerator);
        session = null;
        string message =
            code == nameof(CudaError.CUDA_ERROR_LAUNCH_TIMEOUT)
                ? $"A launch timed out ({code}), as it can on a card that also drives a display."
                : $"Its driver reported {code}.";
        if (Sticky.Contains(code))
            fatal = message += " CUDA cannot be used again until the program is restarted.";
        return new DeviceFaultException(message, fault);
    }
}
