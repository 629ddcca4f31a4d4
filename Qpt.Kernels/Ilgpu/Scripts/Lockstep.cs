using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// Runs the scripts of a batch's members together, once every member that is still at work waits for its own.
/// </summary>
/// <remarks>
/// Each member is an ordinary solver on its own thread. One round is an upload, the launches, and a download.
/// </remarks>
internal sealed class Lockstep(SharedAccelerator accelerator, LaunchShape shape)
{
    private readonly object gate = new();
    private readonly List<Script> waiting = [];
    private readonly ArenaMemory memory = new(accelerator, shape);
    private int working = 1;
    private long rounds;
    private ExceptionDispatchInfo? failure;

    public ArenaMap Map { get; } = new();

    public LaunchShape Shape => shape;

    public Traffic Traffic => memory.Traffic;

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
        int[] places = new int[waiting.Count + 1];
        foreach (var (index, script) in waiting.Index())
            places[index + 1] = places[index] + (script.Count * Step.Length) + script.Payload.Length;
        var launches = new LaunchPlanner(shape).Plan(waiting.Select((script, index) => (script.Steps, places[index])));
        foreach (var program in launches.Select(launch => launch.Program).Distinct())
            accelerator.Check(program);

        // The region holds what is read, then each script with its payload, and then the table of the grids' rows.
        double[] read = new double[waiting.Sum(script => script.ReadLength)];
        double[] upload = new double[
            places[^1] + (((launches.Sum(launch => launch.Rows.Count) * GridRow.Length) + 1) / 2)
        ];
        var region = Map.Take((long)read.Length + upload.Length);
        memory.Reserve(Map.End);

        int start = (int)region.Place + read.Length;
        Lay(upload, start, readPlace: (int)region.Place);
        int[] table = [.. launches.SelectMany(launch => launch.Rows).SelectMany(row => row.Integers(start))];
        table.CopyTo(MemoryMarshal.Cast<double, int>(upload.AsSpan(places[^1])));
        memory.Run(upload, start, start + places[^1], launches, read, (int)region.Place);
        Map.Free(region);

        int handed = 0;
        foreach (var script in waiting)
        {
            int length = script.ReadLength;
            script.Finish(read.AsSpan(handed, length));
            handed += length;
        }
    }

    /// <summary>Writes the scripts one after another.</summary>
    private void Lay(Span<double> upload, int place, int readPlace)
    {
        foreach (var script in waiting)
        {
            int length = script.Count * Step.Length;
            var steps = MemoryMarshal.Cast<double, Step>(upload[..length]);
            script.CopyTo(steps, place + length, readPlace);
            script.Payload.CopyTo(upload[length..]);
            upload = upload[(length + script.Payload.Length)..];
            place += length + script.Payload.Length;
            readPlace += script.ReadLength;
        }
    }
}
