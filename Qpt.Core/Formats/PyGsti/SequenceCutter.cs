namespace Qpt.Formats.PyGsti;

/// <summary>A circuit as a preparation, one gate repeated, and a measurement.</summary>
internal sealed record Cut(string[] Preparation, long Repeats, string[] Measurement);

/// <summary>
/// Cuts a file's circuits into three, at the preparations and measurements that its long circuits show.
/// </summary>
/// <remarks>
/// The gate may be part of those too, so a circuit can be cut in several ways. It gets one. That has a single repeat if
/// it can, since those find the gate. Otherwise every gate beside the repeats counts as one of them, which tells more
/// than a pulse with errors of its own would.
/// </remarks>
internal sealed class SequenceCutter
{
    /// <summary>Without brackets, a run this long of a gate that could be a pulse is taken to be repeats.</summary>
    private const int ClearRun = 4;

    private readonly string gate;
    private readonly string[][] preparations;
    private readonly string[][] measurements;

    public SequenceCutter(GateSequence[] circuits, string gate, Fiducials fiducials)
    {
        this.gate = gate;
        Cut[] Known(Func<GateSequence, Cut?> cut) =>
            [
                .. circuits
                    .Select(cut)
                    .OfType<Cut>()
                    .Where(parts => fiducials.Knows(parts.Preparation) && fiducials.Knows(parts.Measurement)),
            ];
        var clear = Known(AsWritten);
        if (clear.Length == 0)
            clear = Known(AtLongestRun);
        if (
            fiducials.Knows([gate])
            && circuits.All(circuit => circuit.Written is null)
            && clear.Any(cut => cut.Repeats >= ClearRun)
        )
            clear = Array.FindAll(clear, cut => cut.Repeats >= ClearRun);

        // An end that comes with only one number of repeats is part of some other test.
        int least = Math.Min(2, clear.DistinctBy(cut => cut.Repeats).Count());
        string[][] Ends(Func<Cut, string[]> end) =>
            [
                .. from cut in clear
                group cut by string.Concat(end(cut)) into uses
                where uses.DistinctBy(cut => cut.Repeats).Count() >= least
                select end(uses.First()),
            ];
        (preparations, measurements) = (Ends(cut => cut.Preparation), Ends(cut => cut.Measurement));
    }

    /// <summary>Null if the circuit is of another kind.</summary>
    public Cut? Of(GateSequence circuit)
    {
        var cuts =
            from start in preparations
            where circuit.Gates.AsSpan().StartsWith(start)
            from end in measurements
            where circuit.Gates.AsSpan().EndsWith(end)
            select At(circuit, start.Length, end.Length);
        var best = cuts.OfType<Cut>().MinBy(cut => cut.Repeats != 1);
        int Others(IEnumerable<string> outward) => outward.SkipWhile(label => label == gate).Count();
        return best is { Repeats: > 1 }
            ? At(circuit, Others(Enumerable.Reverse(best.Preparation)), Others(best.Measurement))
            : best;
    }

    private Cut? AsWritten(GateSequence circuit) =>
        circuit.Written is var (before, after) ? At(circuit, before, after) : null;

    private Cut? AtLongestRun(GateSequence circuit)
    {
        int RunFrom(int start) => circuit.Gates.Skip(start).TakeWhile(label => label == gate).Count();
        int first = Enumerable.Range(0, circuit.Gates.Length + 1).MaxBy(RunFrom);
        return RunFrom(first) > 0 ? At(circuit, first, circuit.Gates.Length - first - RunFrom(first)) : null;
    }

    private Cut? At(GateSequence circuit, int before, int after)
    {
        string[] gates = circuit.Gates;
        int between = gates.Length - before - after;
        return
            between >= 0
            && Math.Max(before, after) <= GateSequence.LongestEnd
            && gates.Skip(before).Take(between).All(label => label == gate)
            ? new Cut(gates[..before], between + circuit.Surplus, gates[^after..])
            : null;
    }
}
