using ILGPU;
using ILGPU.Runtime;

namespace Qpt.Kernels.Ilgpu;

/// <summary>One accelerator for the life of the process, with each kernel compiled once.</summary>
/// <remarks>ILGPU's accelerators, streams and kernels are not thread-safe, so every call takes one lock.</remarks>
internal sealed class SharedAccelerator(Accelerator accelerator)
{
    /// <summary>Two warps, or one wavefront: small enough that a short launch still spreads over the device.</summary>
    private const int GroupSize = 64;

    private readonly Lock gate = new();
    private readonly Dictionary<Type, Delegate> launchers = [];
    private readonly bool isEmulator = accelerator.AcceleratorType == AcceleratorType.CPU;

    /// <summary>The buffers that have been allocated and not yet freed.</summary>
    public int LiveBuffers { get; private set; }

    public void Launch<TKernel>(int items, in TKernel kernel)
        where TKernel : struct, IKernel
    {
        // Each thread of the emulator costs microseconds, so there the loop inside the kernel does the work.
        int group = Math.Min(GroupSize, accelerator.MaxNumThreadsPerGroup);
        int threads = isEmulator ? Math.Min(items, group) : items;
        if (items == 0)
            return;
        lock (gate)
        {
            if (!launchers.TryGetValue(typeof(TKernel), out var launcher))
                launchers[typeof(TKernel)] = launcher = accelerator.LoadImplicitlyGroupedKernel<
                    Index1D,
                    int,
                    int,
                    TKernel
                >(KernelEntry.Run, group);
            ((Action<AcceleratorStream, Index1D, int, int, TKernel>)launcher)(
                accelerator.DefaultStream,
                threads,
                threads,
                items,
                kernel
            );
        }
    }

    /// <summary>Memory with any contents.</summary>
    public AcceleratorBuffer<T> Allocate<T>(int length)
        where T : unmanaged
    {
        lock (gate)
        {
            var memory = accelerator.Allocate1D<T>(Math.Max(length, 1));
            LiveBuffers++;
            return new AcceleratorBuffer<T>(this, memory);
        }
    }

    public void Free(MemoryBuffer memory)
    {
        lock (gate)
        {
            if (memory.IsDisposed)
                return;
            accelerator.Synchronize();
            memory.Dispose();
            LiveBuffers--;
        }
    }

    public void Write<T>(ReadOnlySpan<T> source, ArrayView<T> buffer, int offset)
        where T : unmanaged
    {
        lock (gate)
        {
            if (!source.IsEmpty)
                buffer.SubView(offset, source.Length).CopyFromCPU(accelerator.DefaultStream, source);
        }
    }

    public void Read(ArrayView<double> source, Span<double> destination)
    {
        lock (gate)
            source.CopyToCPU(accelerator.DefaultStream, destination);
    }
}

/// <summary>Memory on an accelerator.</summary>
internal sealed class AcceleratorBuffer<T>(SharedAccelerator owner, MemoryBuffer1D<T, Stride1D.Dense> memory)
    : DeviceBuffer
    where T : unmanaged
{
    public ArrayView<T> View => memory.View;

    public override void Dispose() => owner.Free(memory);
}
