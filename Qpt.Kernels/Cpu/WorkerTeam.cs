using System.Diagnostics;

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

    private readonly List<Worker> workers = [];
    private delegate*<void*, int, void> run;
    private void* job;
    private long unclaimed;
    private int unfinished;
    private volatile int helpers;
    private volatile bool stopping;

    /// <summary>A team of just the caller. It has no state, so any thread may use it.</summary>
    public static WorkerTeam Alone { get; } = new(1);

    /// <summary>Whether its jobs take 512-bit vectors. The runtime emulates them where they are missing.</summary>
    public bool IsWide { get; init; } = Simd.HasWide;

    /// <summary>The number of threads that a job of this many floating-point operations gets.</summary>
    public int ThreadsFor(long work) => (int)Math.Clamp(2 * work / SmallestSharedWork, 1, threads);

    [MethodImpl(Simd.Inline)]
    public void Run<TJob>(TJob work, int chunks, long operations)
        where TJob : unmanaged, IChunkedJob
    {
        if (chunks < 2 || operations < SmallestSharedWork || threads == 1)
        {
            for (int chunk = 0; chunk < chunks; chunk++)
                work.Run(chunk);
            return;
        }

        Share(&RunChunk<TJob>, &work, chunks, Math.Min(chunks, ThreadsFor(operations)) - 1);
    }

    public void Dispose()
    {
        stopping = true;
        workers.ForEach(worker => worker.Dispose());
    }

    [MethodImpl(Simd.Hot)]
    private static void RunChunk<TJob>(void* work, int chunk)
        where TJob : unmanaged, IChunkedJob => ((TJob*)work)->Run(chunk);

    [MethodImpl(Simd.Hot)]
    private void Share(delegate*<void*, int, void> function, void* work, int chunks, int wanted)
    {
        while (workers.Count < wanted)
            workers.Add(new Worker(this, workers.Count));
        helpers = wanted;
        run = function;
        job = work;
        unfinished = chunks;
        Interlocked.Exchange(ref unclaimed, (long)chunks << 32);
        for (int index = 0; index < wanted; index++)
            workers[index].Wake();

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

    /// <summary>
    /// A thread that helps with the jobs that are large enough to want it, and sleeps when there are none.
    /// </summary>
    private sealed class Worker : IDisposable
    {
        private readonly SemaphoreSlim alarm = new(0);
        private readonly Thread thread;
        private int isAsleep;

        public Worker(WorkerTeam team, int index)
        {
            thread = new Thread(() => Work(team, index)) { IsBackground = true, Name = "Qpt worker" };
            thread.Start();
        }

        public void Wake()
        {
            if (Volatile.Read(ref isAsleep) == 1 && Interlocked.Exchange(ref isAsleep, 0) == 1)
                alarm.Release();
        }

        public void Dispose()
        {
            alarm.Release();
            thread.Join();
            alarm.Dispose();
        }

        [MethodImpl(Simd.Hot)]
        private void Work(WorkerTeam team, int index)
        {
            long idleSince = Stopwatch.GetTimestamp();
            for (int spins = 1; !team.stopping; spins++)
            {
                if (index < team.helpers && team.RunOne(fromBack: true))
                {
                    idleSince = Stopwatch.GetTimestamp();
                }
                else if (spins % 64 != 0 || Stopwatch.GetTimestamp() - idleSince < SpinTicks)
                {
                    Pause(spins);
                }
                else
                {
                    Volatile.Write(ref isAsleep, 1);
                    alarm.Wait();
                    idleSince = Stopwatch.GetTimestamp();
                }
            }
        }
    }
}
