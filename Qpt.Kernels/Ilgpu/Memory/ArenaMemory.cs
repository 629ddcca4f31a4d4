using ILGPU;
using ILGPU.Runtime;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The one buffer behind an arena, which grows when it must.</summary>
internal sealed class ArenaMemory(SharedAccelerator accelerator, LaunchShape shape)
{
    /// <summary>8 GB. Kernels number the arena's integers with 32 bits.</summary>
    public const long MostDoubles = (1 << 30) - 1;

    /// <summary>8 MB is all of a three-qubit solve.</summary>
    private const long FewestDoubles = 1 << 20;

    // ILGPU's typed buffers wrap a raw one, and leave it to the collector when they are freed quietly.
    private MemoryBuffer? buffer;

    public Traffic Traffic { get; } = new();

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
            Traffic.LiveBuffers++;
            try
            {
                old?.AsArrayView<double>(0, old.Length).CopyTo(buffer.AsArrayView<double>(0, old.Length));
                session.Accelerator.Synchronize();
            }
            finally
            {
                Free(old);
            }
        });
    }

    /// <summary>
    /// Uploads scripts, makes each launch on the next rows of their table, and downloads what they read.
    /// </summary>
    public void Run(double[] upload, int place, int table, List<Launch> launches, double[] read, int readPlace) =>
        accelerator.Use(session =>
        {
            if (buffer is null || buffer.Accelerator != session.Accelerator)
                throw new DeviceFaultException("It was reset after a fault in another solve.");

            var view = buffer.AsArrayView<double>(0, buffer.Length);
            var stream = session.Accelerator.DefaultStream;
            view.SubView(place, upload.Length).CopyFromCPU(stream, (ReadOnlySpan<double>)upload);
            int first = 0;
            foreach (var launch in launches)
            {
                int threads = shape.ThreadsOf(launch.Program);
                var grid = new Index2D(launch.Rows.Max(row => row.Groups), launch.Rows.Count);
                session.Launcher(Programs.Entry(launch.Program, shape.SharesMemory))(
                    stream,
                    new KernelConfig(grid, new Index2D(threads, 1)),
                    view,
                    view.Cast<Real64>(),
                    view.Cast<Real32>(),
                    view.Cast<int>(),
                    table,
                    first
                );
                Traffic.Count(launch);
                first += launch.Rows.Count;
            }

            view.SubView(readPlace, read.Length).CopyToCPU(stream, read.AsSpan());
            Traffic.CountCopies(sizeof(double) * ((long)upload.Length + read.Length));
        });

    public void Free()
    {
        Free(buffer);
        buffer = null;
    }

    private void Free(MemoryBuffer? unused)
    {
        Traffic.LiveBuffers -= unused is null ? 0 : 1;
        accelerator.Free(unused);
    }
}
