using ILGPU;
using ILGPU.Runtime;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The one buffer behind an arena, which grows when it must.</summary>
internal sealed class ArenaMemory(SharedAccelerator accelerator)
{
    /// <summary>8 GB. Kernels number the arena's integers with 32 bits.</summary>
    public const long MostDoubles = (1 << 30) - 1;

    /// <summary>8 MB is all of a three-qubit solve.</summary>
    private const long FewestDoubles = 1 << 20;

    // ILGPU's typed buffers wrap a raw one, and leave it to the collector when they are freed quietly.
    private MemoryBuffer? buffer;

    public void Reserve(long length)
    {
        if (length <= buffer?.Length)
            return;
        if (length > MostDoubles)
            throw new DeviceFaultException("It ran out of memory: one solve can use at most 8 GB.");

        long roomy = Math.Clamp(
            Math.Min(length * 3 / 2, accelerator.LargestBuffer / sizeof(double)),
            Math.Max(length, FewestDoubles),
            MostDoubles
        );
        accelerator.Use(session =>
        {
            var old = buffer;
            buffer = session.Accelerator.AllocateRaw(roomy, sizeof(double));
            accelerator.Traffic.LiveBuffers++;
            try
            {
                old?.AsArrayView<double>(0, old.Length).CopyTo(buffer.AsArrayView<double>(0, old.Length));
                session.Accelerator.Synchronize();
            }
            finally
            {
                accelerator.Free(old);
            }
        });
    }

    /// <summary>
    /// Uploads scripts, launches each grid on the next tasks of their table, and downloads what they read.
    /// </summary>
    public void Run(
        ArraySegment<double> upload,
        int place,
        int tasks,
        (int Groups, int Tasks)[] grids,
        double[] read,
        int readPlace
    ) =>
        accelerator.Use(session =>
        {
            if (buffer is null || buffer.Accelerator != session.Accelerator)
                throw new DeviceFaultException("It was reset after a fault in another solve.");

            var view = buffer.AsArrayView<double>(0, buffer.Length);
            var stream = session.Accelerator.DefaultStream;
            view.SubView(place, upload.Count).CopyFromCPU(stream, (ReadOnlySpan<double>)upload);
            int first = 0;
            foreach (var (groups, count) in grids)
            {
                var configuration = new KernelConfig(
                    new Index2D(groups, count),
                    new Index2D(accelerator.Shape.GroupSize, 1)
                );
                session.Launch(
                    stream,
                    configuration,
                    view,
                    view.Cast<Real64>(),
                    view.Cast<Real32>(),
                    view.Cast<int>(),
                    tasks,
                    first
                );
                accelerator.Traffic.CountLaunch(groups * count * accelerator.Shape.GroupSize);
                first += count;
            }

            view.SubView(readPlace, read.Length).CopyToCPU(stream, read.AsSpan());
            accelerator.Traffic.Copies += 2;
        });

    public void Free()
    {
        accelerator.Free(buffer);
        buffer = null;
    }
}
