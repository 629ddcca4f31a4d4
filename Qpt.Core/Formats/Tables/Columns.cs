namespace Qpt.Formats.Tables;

/// <summary>
/// What the columns of a list mean: by their names, and where those leave it open, by what they hold.
/// </summary>
internal sealed class Columns
{
    /// <summary>What a column holds is judged by this many of its cells, spread over the table.</summary>
    private const int Sampled = 300;

    private readonly Table table;
    private readonly ColumnName[] names;
    private readonly CsvRow[] sample;
    private readonly HashSet<int> used = [];

    public Columns(Table table, List<CsvRow> body)
    {
        this.table = table;
        names = Array.ConvertAll(table.Header.Cells, ColumnNames.Of);
        sample = [.. body.Where((_, index) => index % (1 + (body.Count / Sampled)) == 0)];
        Width = Math.Max(names.Length, table.Header.Width);

        // A column that was left empty, as a plan's may be, counts as absent.
        int Filled(int column) => column >= 0 && body.Exists(row => row[column].Length > 0) ? column : -1;
        Shots = Filled(Single(Role.Shots));
        StandardError = Filled(Single(Role.StandardError));

        // Beside a column for each outcome, one such as frequency is something else.
        bool isWide =
            names.Count(name => name.Role == Role.Bits) > 1
            && names.Any(name => name.Role == Role.Basis)
            && names.All(name => name.Role != Role.Outcome);
        bool hasPlain = isWide || names.Any(name => name is { Role: Role.Counts or Role.Value, IsPlain: true });
        int counts = Single(Role.Counts, mustBePlain: hasPlain);
        int value = Single(Role.Value, mustBePlain: hasPlain || counts >= 0);
        Counts = value >= 0 ? Filled(counts) : counts;
        Value = Counts >= 0 ? Filled(value) : value;
        InvalidInputException.ThrowIf(
            Counts >= 0 && Value >= 0 && Shots < 0,
            "There are both counts and value columns, but no shots, so it is not clear which to use. Remove one."
        );
        Bits =
            Counts >= 0 || Value >= 0
                ? []
                : [.. Enumerable.Range(0, names.Length).Where(column => names[column].Role == Role.Bits)];
        if (Bits.Length > 0)
            Bits = WithHigherDigits(Bits);
        used.UnionWith(Bits);

        (Kind, Measured, Outcome) = FindMeasured();
        Input = Group(Kind == Role.System ? Role.Ancilla : Role.Prep);

        // A state's table may well give the depth of the circuit that made it.
        Repeats = Filled(Single(Role.Repeats, mustBePlain: Input.Length == 0));
        InvalidInputException.ThrowIf(
            Kind != Role.Basis && Bits.Length > 0,
            "There is a column for each outcome, but none of bases. Add one, as in prep,basis,00,01,10,11."
        );
        InvalidInputException.ThrowIf(
            ValuesAreCounts && Kind != Role.Meas,
            "Counts of a Pauli observable's +1 outcome need a shots column."
        );
    }

    /// <summary>What is measured: a projector, a basis, a Pauli observable, or one of system and ancilla.</summary>
    public Role Kind { get; }

    /// <summary>The columns of each setting: one for all the qubits, or one for each.</summary>
    public int[] Input { get; }

    public int[] Measured { get; }

    public int[] Outcome { get; }

    /// <summary>The columns of a wide table's outcomes.</summary>
    public int[] Bits { get; }

    /// <summary>Each is −1 if it is absent.</summary>
    public int Counts { get; }

    public int Value { get; }

    public int Shots { get; }

    public int StandardError { get; }

    public int Repeats { get; }

    /// <summary>The most cells that a row may have.</summary>
    public int Width { get; }

    /// <summary>The columns that mean nothing here.</summary>
    public IEnumerable<int> Others => Enumerable.Range(0, Width).Except(used);

    /// <summary>Some rows from all over the table.</summary>
    public CsvRow[] Sample => sample;

    public bool ValuesAreCounts => Counts >= 0 && Shots < 0 && Kind != Role.Basis;

    public static bool IsKnown(string cell) => ColumnNames.Of(cell).Role is not (Role.None or Role.Bits);

    public static bool IsHeader(CsvRow row) => Missing(row).Length == 0;

    /// <summary>What no column of this header holds, in words; empty if it is a whole header.</summary>
    public static string Missing(CsvRow row)
    {
        Role[] roles = [.. row.Cells.Select(cell => ColumnNames.Of(cell).Role)];
        bool hasSettings =
            roles.Any(role => role is Role.Meas or Role.Basis or Role.Outcome or Role.Pauli)
            || (roles.Contains(Role.System) && roles.Contains(Role.Ancilla));
        bool hasNumbers =
            roles.Any(role => role is Role.Counts or Role.Value) || roles.Count(role => role == Role.Bits) > 1;
        string?[] lacks =
        [
            hasSettings ? null : "what was measured (meas, basis or pauli)",
            hasNumbers ? null : "the numbers (counts or value)",
        ];
        return string.Join(", or ", lacks.OfType<string>());
    }

    public string BitsOf(int column) => names[column].Mark;

    /// <summary>
    /// Beside columns such as 01, those such as 02 are outcomes too. A longer number is something else.
    /// </summary>
    private int[] WithHigherDigits(int[] binary)
    {
        int longest = binary.Max(column => names[column].Mark.Length);
        for (int column = 0; column < names.Length; column++)
        {
            if (ColumnNames.Digits(table.Header[column]) is { } digits && digits.Length <= longest)
                names[column] = new ColumnName(Role.Bits, IsPlain: true, digits);
        }

        return [.. Enumerable.Range(0, names.Length).Where(column => names[column].Role == Role.Bits)];
    }

    private (Role Kind, int[] Measured, int[] Outcome) FindMeasured()
    {
        bool isChoi = names.Any(name => name.Role == Role.System) && names.Any(name => name.Role == Role.Ancilla);
        int schemes =
            new[] { Role.Meas, Role.Pauli }.Count(role => names.Any(name => name.Role == role && name.IsPlain))
            + (isChoi ? 1 : 0);
        InvalidInputException.ThrowIf(
            schemes > 1,
            "The header fits more than one scheme. Keep one of meas, pauli, or system with ancilla."
        );
        if (isChoi)
            return (Role.System, Group(Role.System), []);

        // People call a column of bases meas, and one of projectors basis or outcome, so what it holds decides.
        Role[] roles =
        [
            .. new[] { Role.Meas, Role.Pauli, Role.Basis, Role.Outcome }
                .Where(role => names.Any(name => name.Role == role))
                .OrderBy(role => !names.Any(name => name.Role == role && name.IsPlain) || role == Role.Outcome),
        ];
        int[] first = Group(roles[0]);
        bool Spelled(int[] columns, string alphabet) =>
            sample.Count(row => StateLabels.Spelled(row.Join(columns), alphabet) is not null) * 2 > sample.Length;
        bool areBases = 2 * sample.Count(row => StateLabels.Axes(row.Join(first)) is not null) > sample.Length;

        // X- and -X are states too, so only a column of outcomes makes them a basis.
        bool hasOutcomes = Bits.Length > 0 || roles.Skip(1).Any(role => role is Role.Outcome or Role.Meas);
        if ((Spelled(first, Basis.Letters) || (areBases && hasOutcomes)) && roles[0] != Role.Pauli)
        {
            int[] outcome =
                Bits.Length > 0
                    ? []
                    : roles
                        .Skip(1)
                        .Where(role => role is Role.Outcome or Role.Meas)
                        .Take(1)
                        .SelectMany(Group)
                        .ToArray();
            if (Bits.Length > 0 || outcome.Length > 0)
                return (Role.Basis, first, outcome);
        }

        if (roles.Contains(Role.Basis) && roles[0] == Role.Meas && Spelled(first, "01"))
            return (Role.Basis, Group(Role.Basis), first);
        InvalidInputException.ThrowIf(
            roles[0] == Role.Basis && Counts >= 0 && Spelled(first, Basis.Letters),
            "There are bases, but no column of outcomes. Add one, as in prep,basis,outcome,counts."
        );
        return (roles[0] == Role.Pauli || Spelled(first, Pauli.Letters) ? Role.Pauli : Role.Meas, first, []);
    }

    private int[] Named(Role role, bool mustBePlain)
    {
        int[] all = [.. Enumerable.Range(0, names.Length).Where(column => names[column].Role == role)];
        return mustBePlain || all.Any(column => names[column].IsPlain)
            ? Array.FindAll(all, column => names[column].IsPlain)
            : all;
    }

    private int Single(Role role, bool mustBePlain = false)
    {
        int[] found = Named(role, mustBePlain);
        InvalidInputException.ThrowIf(found.Length > 1, $"There are two {EnumNames.Of(role)} columns.");
        used.UnionWith(found);
        return found is [var only] ? only : -1;
    }

    /// <summary>
    /// The columns of one setting, first qubit first. A merged header cell leaves those after its first with no name.
    /// </summary>
    private int[] Group(Role role)
    {
        int[] named =
        [
            .. Named(role, mustBePlain: false)
                .Where(column => names[column].IsPlain || role != Role.Prep || HoldsLabels(column)),
        ];
        List<int> columns =
        [
            .. named
                .OrderBy(column => names[column].Mark.Length)
                .ThenBy(column => names[column].Mark, StringComparer.Ordinal),
        ];
        if (columns is [var only] && HasOneQubit(only))
            columns.AddRange(
                Enumerable
                    .Range(only + 1, Width - only - 1)
                    .TakeWhile(column => table.Header[column].Length == 0 && HasOneQubit(column))
            );
        InvalidInputException.ThrowIf(
            columns.Count > 1 && !columns.TrueForAll(HasOneQubit),
            $"There are two {EnumNames.Of(role)} columns, and they do not each hold one qubit."
        );
        used.UnionWith(columns);
        return [.. columns];
    }

    public bool HoldsLabels(int column) =>
        sample.Length > 0 && sample.Count(row => table.IsLabel(row[column])) * 10 >= sample.Length * 9;

    private bool HasOneQubit(int column) =>
        sample.Count(row =>
            StateLabels.Split(row[column], table.Options.Labels) is [_]
            || StateLabels.Spelled(row[column], Pauli.Letters) is [_]
        ) * 2
        > sample.Length;
}
