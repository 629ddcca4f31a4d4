using System.Reflection;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;
using ILGPU.Util;

namespace Qpt.Kernels.Ilgpu;

/// <summary>One accelerator for the life of the process, with the interpreter compiled once.</summary>
/// <remarks>ILGPU's accelerators, streams and kernels are not thread-safe, so every call takes one lock.</remarks>
internal sealed class SharedAccelerator(Func<Accelerator> create, LaunchShape shape, long largestBuffer)
{
    private readonly Lock gate = new();
    private Session? session;

    public LaunchShape Shape => shape;

    /// <summary>The most bytes in one buffer.</summary>
    public long LargestBuffer => largestBuffer;

    /// <summary>What it has done since this was last set.</summary>
    public Traffic Traffic { get; set; } = new();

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
            try
            {
                action(session ??= new Session(create()));
            }
            catch (Exception error) when (error.GetBaseException() is AcceleratorException fault)
            {
                throw Explain(fault);
            }
        }
    }

    public void Free(MemoryBuffer? buffer)
    {
        lock (gate)
        {
            Traffic.LiveBuffers -= buffer is null ? 0 : 1;
            DisposeQuietly(buffer);
        }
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
        bool timedOut = code == nameof(CudaError.CUDA_ERROR_LAUNCH_TIMEOUT);
        return new DeviceFaultException(
            timedOut
                ? $"A launch timed out ({code}), as it can on a card that also drives a display."
                : $"Its driver reported {code}.",
            fault
        );
    }

    /// <summary>A context on the accelerator.</summary>
    public sealed class Session(Accelerator accelerator)
    {
        public Accelerator Accelerator => accelerator;

        public Action<
            AcceleratorStream,
            KernelConfig,
            ArrayView<double>,
            ArrayView<Real64>,
            ArrayView<Real32>,
            ArrayView<int>,
            int,
            int
        > Launch =>
            field ??= accelerator.LoadKernel<
                ArrayView<double>,
                ArrayView<Real64>,
                ArrayView<Real32>,
                ArrayView<int>,
                int,
                int
            >(Interpreter.Run);
    }
}
