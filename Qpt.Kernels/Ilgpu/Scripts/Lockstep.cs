using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// Runs the scripts of a batch's members together, once every member that is still at work waits for its own.
/// </summary>
/// <remarks>
/// Each member is an ordinary solver on its own thread. One round is an upload, the launches, and a download.
/// </remarks>
internal sealed class Lockstep(SharedAccelerator accelerator)
{
    private readonly object gate = new();
    private readonly List<Script> waiting = [];
    private readonly ArenaMemory memory = new(accelerator);
    private int working = 1;
    private long rounds;
    private ExceptionDispatchInfo? failure;

    public ArenaMap Map { get; } = new();

    public LaunchShape Shape => accelerator.Shape;

    public void Join(int members)
    {
        lock (gate)
            working += members;
    }

    /// <summary>A member has finished. After the last one, the memory is freed.</summary>
    public void Leave()
    {
        lock (gate)
        {
            if (--working > 0)
                return;
            if (waiting.Count > 0)
                RunRound();
            else
                memory.Free();
        }
    }

    /// <summary>Returns once the script has run.</summary>
    public void Run(Script script)
    {
        lock (gate)
        {
            long round = rounds;
            waiting.Add(script);
            if (--working == 0)
                RunRound();
            while (rounds == round)
                Monitor.Wait(gate);
            failure?.Throw();
        }
    }

    /// <summary>
    /// Cuts placed steps into launches: each shared step on its own, and each run of fused ones together.
    /// </summary>
    private static List<int[]> Tasks(ReadOnlySpan<Step> steps, int place)
    {
        var tasks = new List<int[]>();
        for (int first = 0, end = 1; first < steps.Length; first = end++)
        {
            while (steps[first].Groups == 0 && end < steps.Length && steps[end].Groups == 0)
                end++;
            tasks.Add([place + (first * Step.Length), place + (end * Step.Length), Math.Max(1, steps[first].Groups)]);
        }

        return tasks;
    }

    private void RunRound()
    {
        try
        {
            if (failure is null)
                Execute();
        }
        catch (Exception error)
        {
            // Every member must hear of it, on its own thread.
            failure = ExceptionDispatchInfo.Capture(error);
        }

        working += waiting.Count;
        waiting.Clear();
        rounds++;
        Monitor.PulseAll(gate);
    }

    private void Execute()
    {
        // The region holds what is read, then each script with its payload, and then at most one task for each step.
        int readLength = waiting.Sum(script => script.ReadLength);
        int scriptLength = waiting.Sum(script => (script.Count * Step.Length) + script.Payload.Length);
        var region = Map.Take(
            (long)readLength + scriptLength + (waiting.Sum(script => script.Count) * Interpreter.TaskLength)
        );
        memory.Reserve(Map.End);

        int start = (int)region.Place + readLength;
        double[] upload = new double[region.Length - readLength];
        var launches = Lay(upload, start, readPlace: (int)region.Place);
        int[] table = [.. launches.SelectMany(tasks => tasks).SelectMany(task => task)];
        table.CopyTo(MemoryMarshal.Cast<double, int>(upload.AsSpan(scriptLength)));

        double[] read = new double[readLength];
        memory.Run(
            new ArraySegment<double>(upload, 0, scriptLength + ((table.Length + 1) / 2)),
            start,
            start + scriptLength,
            [.. launches.Select(tasks => (tasks.Max(task => task[2]), tasks.Count))],
            read,
            (int)region.Place
        );
        Map.Free(region);

        int handed = 0;
        foreach (var script in waiting)
        {
            int length = script.ReadLength;
            script.Finish(read.AsSpan(handed, length));
            handed += length;
        }
    }

    /// <summary>Writes the scripts one after another; returns the tasks of each launch.</summary>
    private List<List<int[]>> Lay(Span<double> upload, int place, int readPlace)
    {
        var launches = new List<List<int[]>>();
        foreach (var script in waiting)
        {
            int length = script.Count * Step.Length;
            var steps = MemoryMarshal.Cast<double, Step>(upload[..length]);
            script.CopyTo(steps, place + length, readPlace);
            script.Payload.CopyTo(upload[length..]);
            foreach (var (launch, task) in Tasks(steps, place).Index())
            {
                if (launch == launches.Count)
                    launches.Add([]);
                launches[launch].Add(task);
            }

            upload = upload[(length + script.Payload.Length)..];
            place += length + script.Payload.Length;
            readPlace += script.ReadLength;
        }

        return launches;
    }
}
