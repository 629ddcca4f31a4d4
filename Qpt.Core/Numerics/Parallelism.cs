using System.Runtime.ExceptionServices;

namespace Qpt.Numerics;

/// <summary>Runs independent jobs on several threads.</summary>
internal static class Parallelism
{
    /// <summary>
    /// The results in order of index. The first failure is thrown as itself, and no further job starts after it.
    /// </summary>
    /// <param name="count">The number of jobs.</param>
    /// <param name="threads">The most that run at once.</param>
    /// <param name="job">Computes the result for an index.</param>
    /// <param name="finished">Receives the number of finished jobs, from one thread at a time.</param>
    public static T[] Map<T>(int count, int threads, Func<int, T> job, Action<int>? finished = null) =>
        Map(count, threads, () => new NoState(), (_, index) => job(index), finished);

    /// <summary>As the other overload, with something that each thread makes once and uses for all its jobs.</summary>
    public static T[] Map<TState, T>(
        int count,
        int threads,
        Func<TState> open,
        Func<TState, int, T> job,
        Action<int>? finished = null
    )
        where TState : IDisposable
    {
        var results = new T[count];
        var gate = new Lock();
        var next = -1;
        var done = 0;
        ExceptionDispatchInfo? failure = null;
        Parallel.For(0, Math.Min(threads, count), _ =>
        {
            try
            {
                using var state = open();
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
        });
        failure?.Throw();
        return results;
    }

    private sealed class NoState : IDisposable
    {
        public void Dispose() { }
    }
}
