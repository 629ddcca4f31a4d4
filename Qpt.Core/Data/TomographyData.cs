namespace Qpt;

/// <summary>The immutable rows of one experiment. Settings may repeat, be incomplete and come in any order.</summary>
public sealed partial class TomographyData
{
    private const int MostDepthGroups = 20;

    private readonly DataOrigin? origin;
    private Circuit[]? circuits;
    private int[]? depths;

    /// <summary>Data built in memory.</summary>
    /// <param name="rows">Rows of one scheme and one size, either all with shots or all without.</param>
    /// <param name="valuesAreCounts">
    /// Whether the values are coincidence counts at an unknown rate, with no shots.
    /// </param>
    /// <exception cref="InvalidInputException">A row is not usable; the message says which and why.</exception>
    public TomographyData(IEnumerable<Measurement> rows, bool valuesAreCounts = false)
        : this([.. rows.Take(Limits.Rows + 1)], valuesAreCounts, null) { }

    internal TomographyData(Measurement[] rows, bool valuesAreCounts, DataOrigin? origin)
    {
        Rows = rows.AsReadOnly();
        ValuesAreCounts = valuesAreCounts;
        this.origin = origin;
        string file = origin is null ? "" : $"{origin.Path}: ";
        InvalidInputException.ThrowIf(rows.Length == 0, $"{file}There are no data rows.");
        InvalidInputException.ThrowIf(
            rows.Length > Limits.Rows,
            $"{file}There are more than {Limits.Rows} rows, which is the limit."
        );
        for (int index = 0; index < rows.Length; index++)
        {
            if (Fault(rows[index]) is { } fault)
                throw new InvalidInputException($"{(origin is null ? "" : $"{origin.Path}, ")}{Place(index)}: {fault}");
        }

        InvalidInputException.ThrowIf(
            valuesAreCounts && !rows.Any(row => row.Value > 0),
            $"{file}No count is above zero."
        );
    }

    /// <summary>The rows, in input order.</summary>
    public IReadOnlyList<Measurement> Rows { get; }

    /// <summary>What was prepared and measured.</summary>
    public Scheme Scheme => Rows[0].Scheme;

    /// <summary>The number of qubits of the channel or state.</summary>
    public int Qubits => Rows[0].Outcome.Qubits;

    /// <summary>Whether the values are coincidence counts at an unknown rate.</summary>
    public bool ValuesAreCounts { get; }

    /// <summary>
    /// The rows of each circuit: all the outcomes of one basis, on one input, whose counts add up to their shots. Any
    /// with the digit 2 come last.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<int>> Circuits =>
        [.. WholeCircuits.Select(circuit => circuit.Rows.AsReadOnly())];

    /// <summary>
    /// The readout errors that the file's own calibration records give. A reconstruction uses them unless it is given
    /// others.
    /// </summary>
    public SpamModel? Calibration { get; internal init; }

    /// <summary>
    /// Which of its file's experiments this is, such as a value of a scan; null if none had to be chosen.
    /// </summary>
    public string? Experiment { get; private set; }

    /// <summary>Where the file does not say what its inputs were, what they were taken to be, as sentences.</summary>
    internal string? AssumedInputs { get; init; }

    /// <summary>Where only one gate's circuits were read, how many the file has in all.</summary>
    internal int? CircuitsInFile { get; init; }

    /// <summary>The circuits, with those whose counts do not add up.</summary>
    internal Circuit[] AllCircuits => circuits ??= Circuit.Find(Rows, origin?.CircuitOfRow);

    internal Circuit[] WholeCircuits => HasShots ? Array.FindAll(AllCircuits, circuit => circuit.AddsUp) : [];

    /// <summary>The distinct values of <see cref="Measurement.Repeats"/>, in ascending order.</summary>
    internal int[] Depths => depths ??= [.. Rows.Select(row => row.Repeats).Distinct().Order()];

    /// <summary>Whether some row does not apply the gate just once.</summary>
    internal bool HasRepeats => Depths is not [1];

    internal bool ValuesAreExpectations => Rows[0].Outcome.IsPauli;

    internal bool HasShots => Rows[0].Shots is not null;

    /// <summary>The file that it was read from; null for data that was built in memory.</summary>
    public string? Path => origin?.Path;

    /// <summary>What the reader had to assume or leave out.</summary>
    internal IReadOnlyList<Diagnosis> Notes => origin?.Notes ?? [];

    /// <summary>The name that the values had in their file.</summary>
    internal string ValueColumn => origin?.ValueColumn ?? "value";

    /// <summary>Whether some state or effect is the lab's own, not that of a letter.</summary>
    internal bool HasOwnSettings => Rows.Any(row => !row.Outcome.IsNominal || row.Preparation is { IsNominal: false });

    /// <summary>
    /// A row's line in its file, from 1, or the number of its record in JSON; null for data that was built in memory.
    /// </summary>
    public int? LineOf(int row) => origin?.Positions[row];

    /// <inheritdoc/>
    public override string ToString() =>
        $"{Path}{(Path is null ? "" : ": ")}{Messages.Count(Rows.Count, "row")}, {Messages.Count(Qubits, "qubit")}, "
        + $"{EnumNames.Of(Scheme)} scheme";

    internal TomographyData Named(string experiment)
    {
        var copy = (TomographyData)MemberwiseClone();
        copy.Experiment = experiment;
        return copy;
    }

    /// <summary>Where a row came from, such as "line 12".</summary>
    internal string Place(int row) => $"{origin?.Unit ?? "row"} {LineOf(row) ?? row}";

    /// <summary>Some of the rows, which take their circuits whole, as data built in memory.</summary>
    internal TomographyData Only(IEnumerable<int> rows)
    {
        int[] kept = [.. rows.Order()];
        int Place(int row) => Array.BinarySearch(kept, row);
        return new(Array.ConvertAll(kept, row => Rows[row]), ValuesAreCounts, null)
        {
            circuits =
            [
                .. from circuit in AllCircuits
                where Place(circuit.Rows[0]) >= 0
                select circuit with
                {
                    Rows = Array.ConvertAll(circuit.Rows, Place),
                },
            ],
        };
    }

    /// <summary>A row's repeats; or, where the depths are too many to judge one by one, their octave's first.</summary>
    internal int DepthGroup(int row) =>
        Rows[row].Repeats is > 0 and var repeats && Depths.Length > MostDepthGroups
            ? 1 << int.Log2(repeats)
            : Rows[row].Repeats;

    /// <summary>The rows with so many repeats.</summary>
    internal TomographyData AtDepths(int least, int most) =>
        Only(Enumerable.Range(0, Rows.Count).Where(row => Rows[row].Repeats >= least && Rows[row].Repeats <= most));

    /// <summary>These rows, and then those of a run with no gate.</summary>
    internal TomographyData WithIdle(TomographyData idle) =>
        new([.. Rows, .. idle.Rows.Select(row => row with { Repeats = 0 })], ValuesAreCounts, null)
        {
            circuits =
            [
                .. AllCircuits,
                .. from circuit in idle.AllCircuits
                select circuit with
                {
                    Rows = Array.ConvertAll(circuit.Rows, row => Rows.Count + row),
                },
            ],
        };

    /// <summary>The rows of each of some circuits, and each other row on its own, in the order of the file.</summary>
    internal int[][] Events(Circuit[] together)
    {
        var grouped = together.Select(circuit => circuit.Rows);
        var singles = Enumerable.Range(0, Rows.Count).Except(grouped.SelectMany(rows => rows));
        return [.. grouped.Concat(singles.Select(row => new[] { row })).OrderBy(rows => rows.Min())];
    }

    private string? Fault(Measurement row)
    {
        if (row?.Outcome is null)
            return "The row has no outcome.";
        if (row.Scheme != Scheme || row.Outcome.IsPauli != ValuesAreExpectations)
            return "The row is of another kind than the first: "
                + "schemes cannot be mixed, nor projectors with Pauli observables.";
        if (Scheme == Scheme.Choi && !ValuesAreExpectations)
            return "The Choi scheme needs Pauli observables on both system and ancilla.";
        if (row.Preparation is { } preparation && preparation.Qubits != row.Outcome.Qubits)
            return $"'{preparation}' has {Messages.Count(preparation.Qubits, "qubit")}, "
                + $"but '{row.Outcome}' has {row.Outcome.Qubits}.";
        if (row.Outcome.Qubits != Qubits)
            return $"'{row.Outcome}' has {Messages.Count(row.Outcome.Qubits, "qubit")}, "
                + $"but the first row has {Qubits}.";
        if (Scheme != Scheme.State && Qubits > Limits.ProcessQubits)
            return $"The setting has {Qubits} qubits, but the limit for a channel is {Limits.ProcessQubits}.";
        if (row.Repeats is < 0 or > Limits.Repeats)
            return $"The repeats must lie between 0 and {Limits.Repeats}, but are {row.Repeats}.";
        if (row.Repeats != 1 && Scheme != Scheme.Process)
            return "Repeats need input states, so they are for the process scheme only.";
        if (row.Preparation is { IsWord: false } state && Math.Abs(state.Trace - 1) > Matrices.InputTolerance)
            return $"The input state '{state}' does not have trace 1.";
        if (row.Shots is not (null or (> 0 and <= Limits.Magnitude)))
            return Messages.Invariant(
                $"The number of shots must be above zero and at most {Limits.Magnitude:0e0}, but is {row.Shots}."
            );
        if (!(Math.Abs(row.Value) <= Limits.Magnitude))
            return Messages.Invariant(
                $"The value must be a finite number of at most {Limits.Magnitude:0e0}, but is {row.Value}."
            );
        if (row.StandardError is not (null or (>= 0 and <= Limits.Magnitude)))
            return Messages.Invariant(
                $"The standard error must be a finite number, not below zero, but is {row.StandardError}."
            );
        if (!HasShots && !ValuesAreCounts && row.StandardError > 0 != Rows[0].StandardError > 0)
            return "Without shots, a standard error above zero must be given for every row or for none.";
        if (row.Shots is not null != HasShots)
            return "Shots must be given for every row or for none.";
        return ValuesAreCounts && (HasShots || ValuesAreExpectations)
            ? "Counts at an unknown rate need projectors, and no shots."
            : null;
    }
}
