namespace Qpt.Data;

/// <summary>The distinct circuits that a design's rows are outcomes of, with the fewest repeats first.</summary>
/// <remarks>A single projector is one outcome of its circuit, and a Pauli observable a signed sum of them.</remarks>
internal sealed class Schedule
{
    /// <summary>Circuits share the states that they measure if each of those then serves this many.</summary>
    private const double WorthSharing = 1.5;

    public Schedule(Design design)
    {
        Qubits = design.Qubits;
        Pulse[] PulsesOf(Setting setting, bool isInput) =>
            [.. Enumerable.Range(0, Qubits).Select(qubit => Pulse.Of(setting, qubit, isInput))];
        var inputs = Array.ConvertAll(design.Preparations, setting => PulsesOf(setting, isInput: true));
        var bases = Array.ConvertAll(design.Outcomes, setting => PulsesOf(setting, isInput: false));
        var firsts = new Dictionary<Pulse[], int>(
            EqualityComparer<Pulse[]>.Create(
                (a, b) => a.AsSpan().SequenceEqual(b),
                basis => basis.Aggregate(0, HashCode.Combine)
            )
        );
        int First(Pulse[] basis, int index) => firsts.TryAdd(basis, index) ? index : firsts[basis];
        int[] basisOfOutcome = [.. bases.Select(First)];

        (int Repeats, int Input, int Basis) CircuitOf(int row) =>
            (design.RepeatsOfRow[row], design.PreparationOfRow[row], basisOfOutcome[design.OutcomeOfRow[row]]);
        var circuits = Enumerable.Range(0, design.Count).Select(CircuitOf).Distinct().Order().ToArray();
        var starts = circuits.Select(circuit => (circuit.Repeats, circuit.Input)).ToArray();
        if (starts.Distinct().ToArray() is var shared && WorthSharing * shared.Length <= starts.Length)
            (starts, StateOfCircuit) = (shared, Array.ConvertAll(starts, start => Array.BinarySearch(shared, start)));
        Inputs = Array.ConvertAll(starts, start => inputs[start.Input]);
        Depths = [.. starts.CountBy(start => start.Repeats).Select(depth => (depth.Key, depth.Value)).Order()];
        Squarings = Enumerable.Range(0, int.Log2(Depths[^1].Repeats) + 1).MinBy(Columns);
        Bases = Array.ConvertAll(circuits, circuit => bases[circuit.Basis]);

        HasThreeLevels = design.HasThreeLevels;
        var levels = HasThreeLevels ? new ThreeLevels(Qubits) : null;
        (int Outcome, double Weight)[] Parts(Setting effect) =>
            [
                .. from part in Weights(effect).Index()
                where part.Item != 0
                select (levels?.Of(part.Index, effect.Leaked) ?? part.Index, part.Item),
            ];
        var weights = Array.ConvertAll(design.Outcomes, Parts);
        var rows = new SparseMatrix.Builder((levels?.Count ?? design.Outputs) * circuits.Length);
        for (int row = 0; row < design.Count; row++)
        {
            int circuit = Array.BinarySearch(circuits, CircuitOf(row));
            foreach (var (outcome, weight) in weights[design.OutcomeOfRow[row]])
                rows.Add((outcome * circuits.Length) + circuit, weight);
            rows.EndRow();
        }

        Rows = rows.Build();
    }

    public int Qubits { get; }

    /// <summary>Whether a circuit has 3ⁿ outcomes.</summary>
    public bool HasThreeLevels { get; }

    /// <summary>The preparation of each state that goes through the gates.</summary>
    public Pulse[][] Inputs { get; }

    /// <summary>How many of those states, in turn, get each number of gates.</summary>
    public (int Repeats, int States)[] Depths { get; }

    /// <summary>How often it pays to square the gate. A power that few states need costs more than it saves.</summary>
    public int Squarings { get; }

    /// <summary>The measurement of each circuit.</summary>
    public Pulse[][] Bases { get; }

    /// <summary>The state that each circuit measures; null if each has its own.</summary>
    public int[]? StateOfCircuit { get; }

    /// <summary>The matrix from the probabilities, indexed [outcome, circuit], to the sorted rows.</summary>
    public SparseMatrix Rows { get; }

    /// <summary>The distinct pulses: each qubit's preparations, and then its measurements.</summary>
    public Pulse[] Pulses() =>
        [
            .. Inputs
                .Concat(Bases)
                .SelectMany(pulses => pulses)
                .Distinct()
                .OrderBy(pulse => (pulse.Qubit, !pulse.IsInput)),
        ];

    /// <summary>The powers that make up so many repeats, as the number of squarings of each.</summary>
    public IEnumerable<int> Powers(int repeats) =>
        [
            .. Enumerable.Range(0, Squarings).Where(bit => ((repeats >> bit) & 1) == 1),
            .. Enumerable.Repeat(Squarings, repeats >> Squarings),
        ];

    /// <summary>The columns that some power of the gate is applied to, those of its own squares included.</summary>
    public double Columns(int squarings)
    {
        int Passes(int repeats) => (repeats >> squarings) + int.PopCount(repeats % (1 << squarings));
        return (squarings << (2 * Qubits)) + Depths.Sum(depth => (double)depth.States * Passes(depth.Repeats));
    }

    /// <summary>What each outcome of its circuit adds to a row.</summary>
    private static double[] Weights(Setting outcome)
    {
        double[] OfQubit(Bloch site) =>
            outcome.IsPauli ? [1, site.Length == 0 ? 1 : -1]
            : site.OutcomeSign > 0 ? [1, 0]
            : [0, 1];
        return outcome.Sites!.Select(OfQubit).Aggregate((a, b) => [.. a.SelectMany(x => b.Select(y => x * y))]);
    }
}
