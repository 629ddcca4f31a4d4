namespace Qpt.Data;

/// <summary>
/// The operators that the rows really applied, as solvers want them: distinct, and with the rows sorted by preparation.
/// </summary>
/// <remarks>Every scheme has the same form here: a row's expected value is Tr(outcome · Eᵏ(preparation)).</remarks>
internal sealed class Design
{
    private static readonly Setting NoInput = new("", [], isPauli: false);

    /// <summary>Completeness is tested up to two qubits of a channel, or four of a state.</summary>
    private const int LargestTestedOrder = 16;

    private int? distinctRows;
    private bool? isComplete;
    private Schedule? schedule;

    /// <summary>Without the two maps, each input and outcome is what its row says.</summary>
    public Design(
        IReadOnlyList<Measurement> rows,
        Func<Setting, Setting>? prepared = null,
        Func<Setting, Setting>? measured = null
    )
    {
        Scheme = rows[0].Scheme;
        Qubits = rows[0].Outcome.Qubits;
        var (preparations, preparationOfRow) = Number(rows, row => row.Preparation ?? NoInput);
        var (outcomes, outcomeOfRow) = Number(rows, row => row.Outcome);
        Preparations = Array.ConvertAll(preparations, setting =>
            setting.IsPauli ? AncillaInput(setting) : prepared?.Invoke(setting) ?? setting
        );
        Outcomes = Array.ConvertAll(outcomes, setting => measured?.Invoke(setting) ?? setting);
        IsPure =
            Array.TrueForAll(Preparations, setting => setting.IsPure())
            && Array.TrueForAll(Outcomes, setting => setting.IsPure());

        Starts = new int[Preparations.Length + 1];
        foreach (int preparation in preparationOfRow)
            Starts[preparation + 1]++;
        for (int preparation = 0; preparation < Preparations.Length; preparation++)
            Starts[preparation + 1] += Starts[preparation];
        int[] next = [.. Starts];
        InputRow = new int[rows.Count];
        for (int row = 0; row < rows.Count; row++)
            InputRow[next[preparationOfRow[row]]++] = row;
        PreparationOfRow = Array.ConvertAll(InputRow, row => preparationOfRow[row]);
        OutcomeOfRow = Array.ConvertAll(InputRow, row => outcomeOfRow[row]);
        RepeatsOfRow = Array.ConvertAll(InputRow, row => rows[row].Repeats);
        Longest = RepeatsOfRow.Max();
        HasRepeats = Array.Exists(RepeatsOfRow, repeats => repeats != 1);
        HasThreeLevels = Array.Exists(Outcomes, setting => setting.Leaked != 0);
    }

    public Scheme Scheme { get; }

    public int Qubits { get; }

    public int InputQubits => Scheme == Scheme.State ? 0 : Qubits;

    public int Inputs => 1 << InputQubits;

    public int Outputs => 1 << Qubits;

    /// <summary>The order of the Choi matrix.</summary>
    public int Order => Inputs * Outputs;

    /// <summary>What the rows measure, as a word for a message.</summary>
    public string Subject => Scheme == Scheme.State ? "state" : "channel";

    public int Count => InputRow.Length;

    public Setting[] Preparations { get; }

    public Setting[] Outcomes { get; }

    /// <summary>Whether every operator has rank one.</summary>
    public bool IsPure { get; }

    /// <summary>The first sorted row of each preparation, and then the number of rows.</summary>
    public int[] Starts { get; }

    /// <summary>Each sorted row's position in the input.</summary>
    public int[] InputRow { get; }

    public int[] PreparationOfRow { get; }

    public int[] OutcomeOfRow { get; }

    public int[] RepeatsOfRow { get; }

    /// <summary>The most gates that a row applies.</summary>
    public int Longest { get; }

    /// <summary>Whether some row does not apply the gate just once.</summary>
    public bool HasRepeats { get; }

    public bool HasThreeLevels { get; }

    /// <summary>
    /// Whether the rows can be predicted only through a transfer matrix, by their <see cref="Schedule"/>.
    /// </summary>
    public bool IsScheduled =>
        HasRepeats || (HasThreeLevels && Scheme == Scheme.Process && Qubits <= Limits.RepeatedQubits);

    /// <summary>The rows as whole circuits. They must be products on the qubits.</summary>
    public Schedule Schedule => schedule ??= new Schedule(this);

    /// <summary>The number of distinct settings. A copy lowers the noise, but identifies nothing new.</summary>
    public int DistinctRows =>
        distinctRows ??= HasRepeats ? Cells().Zip(RepeatsOfRow).Distinct().Count() : Cells().Distinct().Count();

    /// <summary>Whether the rows are known to fix any channel, whatever its rank.</summary>
    /// <remarks>
    /// The trace is known, so a projector says as much as its complement, and three bases measure a qubit.
    /// </remarks>
    public bool IsComplete =>
        isComplete ??=
            !IsScheduled
            && Order <= LargestTestedOrder
            && DistinctRows >= Unknowns(Order)
            && CountIndependentRows() == Unknowns(Order);

    /// <summary>The number of real unknowns in a trace-preserving map of this Kraus rank.</summary>
    public int Unknowns(int rank) => (2 * Order * rank) - (rank * rank) - (Inputs * Inputs);

    /// <summary>For each sorted row, a number that only those with its input and outcome share.</summary>
    public long[] Cells() =>
        [
            .. PreparationOfRow.Zip(OutcomeOfRow, (preparation, outcome) =>
                ((long)preparation * Outcomes.Length) + outcome
            ),
        ];

    /// <summary>What the fully depolarising channel gives for each sorted row.</summary>
    public double[] Backgrounds()
    {
        double[] inputs = Array.ConvertAll(Preparations, setting => setting.Trace);
        double[] outputs = Array.ConvertAll(Outcomes, setting => setting.Trace / Outputs);
        return
        [
            .. PreparationOfRow.Zip(OutcomeOfRow, (preparation, outcome) => inputs[preparation] * outputs[outcome]),
        ];
    }

    public double[] Sort(Func<int, double> ofInputRow) => Array.ConvertAll(InputRow, row => ofInputRow(row));

    public double[] Unsort(double[] sorted)
    {
        var values = new double[Count];
        for (int row = 0; row < Count; row++)
            values[InputRow[row]] = sorted[row];
        return values;
    }

    private int CountIndependentRows()
    {
        int width = Outputs * Outputs;
        var gram = new HostMatrix(Order * Order, Order * Order);
        foreach (long cell in Cells().Distinct())
        {
            var (inputs, inputTraces) = Preparations[cell / Outcomes.Length].PauliTraces();
            var (outputs, outputTraces) = Outcomes[cell % Outcomes.Length].PauliTraces();
            var terms = inputs
                .Zip(inputTraces)
                .SelectMany(a =>
                    outputs
                        .Zip(outputTraces)
                        .Where(b => b.First > 0)
                        .Select(b => (Index: (a.First * width) + b.First, Value: a.Second * b.Second))
                )
                .ToArray();
            foreach (var a in terms)
            {
                foreach (var b in terms)
                    gram.Data[(a.Index * gram.Rows) + b.Index] += a.Value * b.Value;
            }
        }

        double[] values = gram.Eigenvalues();
        return values.Count(value => value > 1e-9 * values[0]);
    }

    /// <summary>
    /// Measuring P on the ancilla of a maximally entangled pair is the same as putting Pᵀ/d into the channel.
    /// </summary>
    private static Setting AncillaInput(Setting ancilla) =>
        new(
            ancilla.Label,
            Array.ConvertAll(ancilla.Sites!, site => new Bloch(site.I / 2, site.X / 2, -site.Y / 2, site.Z / 2)),
            isPauli: true
        );

    private static (Setting[] Distinct, int[] OfRow) Number(
        IReadOnlyList<Measurement> rows,
        Func<Measurement, Setting> side
    )
    {
        var numbers = new Dictionary<Setting, int>();
        var distinct = new List<Setting>();
        var ofRow = new int[rows.Count];
        for (int row = 0; row < ofRow.Length; row++)
        {
            var setting = side(rows[row]);
            if (!numbers.TryGetValue(setting, out ofRow[row]))
            {
                numbers[setting] = ofRow[row] = distinct.Count;
                distinct.Add(setting);
            }
        }

        return ([.. distinct], ofRow);
    }
}
