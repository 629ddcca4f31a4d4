using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Qpt.Kernels.Cpu;

/// <summary>Work that is cut into independent chunks.</summary>
internal interface IChunkedJob
{
    void Run(int chunk);
}

/// <summary>Shares chunks between the calling thread and a few workers, without allocating.</summary>
/// <remarks>
/// An operation lasts some tens of microseconds, less than the thread pool takes to wake up, so workers spin for a
/// while between jobs. The caller takes chunks from the front and workers from the back: each tends to see the same
/// data again, and a worker that the system has put to sleep delays nobody.
/// </remarks>
internal sealed unsafe class WorkerTeam(int threads) : IDisposable
{
    /// <summary>Below about ten microseconds of arithmetic, handing work over costs more than it saves.</summary>
    public const long SmallestSharedWork = 500_000;

    /// <summary>Longer than the serial stretches of an iteration, and short enough not to hog a core.</summary>
    private static readonly long SpinTicks = Stopwatch.Frequency / 500;

    private readonly SemaphoreSlim wake = new(0);
    private Thread[]? workers;
    private delegate*<void*, int, void> run;
    private void* job;
    private long unclaimed;
    private int unfinished;
    private int sleepers;
    private volatile bool stopping;

    /// <summary>A team of just the caller. It has no state, so any thread may use it.</summary>
    public static WorkerTeam Alone { get; } = new(1);

    /// <summary>The number of threads that a job of this many floating-point operations gets.</summary>
    public int ThreadsFor(long work) => work < SmallestSharedWork ? 1 : threads;

    [MethodImpl(Simd.Hot)]
    public void Run<TJob>(TJob work, int chunks, long operations)
        where TJob : unmanaged, IChunkedJob
    {
        if (chunks < 2 || ThreadsFor(operations) == 1)
        {
            for (int chunk = 0; chunk < chunks; chunk++)
                work.Run(chunk);
            return;
        }

        Share(&RunChunk<TJob>, &work, chunks);
    }

    public void Dispose()
    {
        stopping = true;
        wake.Release(threads);
        foreach (var worker in workers ?? [])
            worker.Join();
        wake.Dispose();
    }

    [MethodImpl(Simd.Hot)]
    private static void RunChunk<TJob>(void* work, int chunk)
        where TJob : unmanaged, IChunkedJob => ((TJob*)work)->Run(chunk);

    [MethodImpl(Simd.Hot)]
    private void Share(delegate*<void*, int, void> function, void* work, int chunks)
    {
        workers ??= StartWorkers();
        run = function;
        job = work;
        unfinished = chunks;
        Interlocked.Exchange(ref unclaimed, (long)chunks << 32);
        if (Volatile.Read(ref sleepers) > 0 && Interlocked.Exchange(ref sleepers, 0) is > 0 and int asleep)
            wake.Release(asleep);

        while (RunOne(fromBack: false)) { }

        for (int spins = 1; Volatile.Read(ref unfinished) > 0; spins++)
            Pause(spins);
    }

    private static void Pause(int spins)
    {
        if (spins % 256 == 0)
            Thread.Yield();
        else
            Thread.SpinWait(1);
    }

    /// <summary>
    /// Claims and runs a chunk. The unclaimed range is packed in one word: its end above, its start below.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private bool RunOne(bool fromBack)
    {
        while (true)
        {
            long range = Volatile.Read(ref unclaimed);
            int front = (int)range;
            int back = (int)(range >> 32);
            if (front >= back)
                return false;
            if (Interlocked.CompareExchange(ref unclaimed, fromBack ? range - (1L << 32) : range + 1, range) != range)
                continue;
            run(job, fromBack ? back - 1 : front);
            Interlocked.Decrement(ref unfinished);
            return true;
        }
    }

    private Thread[] StartWorkers()
    {
        var started = new Thread[threads - 1];
        for (int index = 0; index < started.Length; index++)
        {
            started[index] = new Thread(Work) { IsBackground = true, Name = "Qpt worker" };
            started[index].Start();
        }

        return started;
    }

    [MethodImpl(Simd.Hot)]
    private void Work()
    {
        long idleSince = Stopwatch.GetTimestamp();
        for (int spins = 1; !stopping; spins++)
        {
            if (RunOne(fromBack: true))
            {
                idleSince = Stopwatch.GetTimestamp();
            }
            else if (spins % 64 != 0 || Stopwatch.GetTimestamp() - idleSince < SpinTicks)
            {
                Pause(spins);
            }
            else
            {
                Interlocked.Increment(ref sleepers);
                wake.Wait();
                idleSince = Stopwatch.GetTimestamp();
            }
        }
    }
}
