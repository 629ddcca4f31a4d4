using System.Runtime.ExceptionServices;
using Qpt.Kernels.Cpu;

namespace Qpt.Runtime;

/// <summary>
/// Runs independent jobs as one batch: on a CPU each thread takes whole jobs, and on an accelerator they share
/// launches.
/// </summary>
internal static class Parallelism
{
    /// <summary>
    /// The results in order of index. The first failure is thrown as itself, and no further job starts after it.
    /// </summary>
    /// <param name="device">Lends its width to the batch.</param>
    /// <param name="count">The number of jobs.</param>
    /// <param name="atOnce">The most that may run at once.</param>
    /// <param name="open">Makes what one queue uses for all its jobs.</param>
    /// <param name="job">Computes the result for an index.</param>
    /// <param name="finished">Receives the number of finished jobs, from one thread at a time.</param>
    public static T[] Batch<TState, T>(
        IDevice device,
        int count,
        int atOnce,
        Func<IDevice, TState> open,
        Func<TState, int, T> job,
        Action<int>? finished = null
    )
    {
        var results = new T[count];
        var gate = new Lock();
        int next = -1;
        int done = 0;
        ExceptionDispatchInfo? failure = null;

        void Work(IDevice queue)
        {
            try
            {
                using var own = queue == device ? null : queue;
                var state = open(queue);
                using var resources = state as IDisposable;
                for (int index; failure is null && (index = Interlocked.Increment(ref next)) < count;)
                {
                    results[index] = job(state, index);
                    lock (gate)
                        finished?.Invoke(++done);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        // Members on an accelerator wait for each other, which would starve the thread pool.
        int members = Members(device, count, atOnce);
        var queues = members > 1 ? device.Fork(members) : [device];
        var threads = Array.ConvertAll(queues[1..], queue => new Thread(() => Work(queue))
        {
            IsBackground = true,
            Name = "Qpt member",
        });
        Array.ForEach(threads, thread => thread.Start());
        Work(queues[0]);
        Array.ForEach(threads, thread => thread.Join());
        failure?.Throw();
        return results;
    }

    public static int Members(IDevice device, int count, int atOnce) =>
        Math.Max(1, Math.Min(count, Math.Min(atOnce, device.Width)));

    /// <summary>A batch of jobs that need no device, on this many threads.</summary>
    public static T[] Map<T>(int count, int threads, Func<int, T> job)
    {
        using var host = new CpuDevice(threads);
        return Batch(host, count, threads, _ => job, (run, index) => run(index));
    }
}
