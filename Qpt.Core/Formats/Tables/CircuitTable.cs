namespace Qpt.Formats.Tables;

/// <summary>
/// Reads the circuits of a wide table, with a column for each outcome, or of a long one, with a line for each.
/// </summary>
internal sealed class CircuitTable(ListReader list, Table table, Columns columns, RowCollector collector)
{
    /// <summary>
    /// Numbers that add up to no more than this in a circuit, and are not all whole, are frequencies.
    /// </summary>
    private const double LargestSumOfFrequencies = 1.5;

    private readonly List<Entry> entries = [];
    private readonly List<Tally> circuits = [];

    public void Read(List<CsvRow> body)
    {
        var lines = new List<Entry>();
        bool areDecimal = body.Exists(row => row.Join(columns.Outcome).AsSpan().ContainsAnyInRange('2', '9'));
        table.ForEach(body, columns.Width, collector, row =>
        {
            var circuit = new Tally(
                row.Line,
                list.Input(row),
                list.Repeats(row),
                ReadBasis(row),
                list.Number(row, columns.Shots, "shots", mayBeThousands: true)
            );
            if (columns.Bits.Length > 0)
                ReadWide(row, circuit);
            else
                lines.Add(ReadLong(row, circuit, areDecimal));
        });
        Gather(lines);

        Tally[] measured = [.. circuits.Where(circuit => circuit.Total > 0)];
        bool areFrequencies =
            columns.Counts < 0
            && (
                columns.Value >= 0
                || (
                    measured.Count(circuit => circuit.Total <= LargestSumOfFrequencies) * 2 > measured.Length
                    && entries.Exists(entry => entry.Number % 1 > 0)
                )
            );
        foreach (var entry in entries)
            Add(entry, areFrequencies);
    }

    /// <summary>
    /// Whether copies come as 0, 0, 1, 1, and not one after another. Copies that leave out their empty outcomes can
    /// look so too, but not in two outcomes at once.
    /// </summary>
    private static bool AreSortedByOutcome(List<Entry> lines)
    {
        int[][] settings =
        [
            .. lines.GroupBy(line => line.Circuit.Setting, line => line.Outcome).Select(outcomes => outcomes.ToArray()),
        ];
        static bool AreTogether(int[] outcomes) =>
            outcomes.Zip(outcomes.Skip(1)).Count(pair => pair.First != pair.Second) == outcomes.Distinct().Count() - 1;
        static bool RepeatsTwo(int[] outcomes) =>
            outcomes.CountBy(outcome => outcome).Count(outcome => outcome.Value > 1) > 1;
        return settings.Any(RepeatsTwo) && settings.All(AreTogether);
    }

    private static int Outcome(string text, int qubits, bool isDecimal)
    {
        // A data frame turns a column of bits into floats.
        text = text.EndsWith(".0", StringComparison.Ordinal) ? text[..^2] : text;
        bool isHex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        int outcome = -1;
        if (isHex || isDecimal)
            outcome = int.TryParse(
                isHex ? text[2..] : text,
                isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.None,
                CultureInfo.InvariantCulture,
                out int number
            )
                ? number
                : -1;
        else if (StateLabels.Spelled(text, "01") is { } bits && bits.Length <= qubits)
            outcome = Convert.ToInt32(bits, 2);
        return outcome >= 0 && outcome < 1 << qubits
            ? outcome
            : throw new InvalidInputException(
                $"'{Messages.Excerpt(text)}' is no outcome of {Messages.Count(qubits, "qubit")}. Write one "
                    + $"bit for each, first qubit first."
            );
    }

    private string ReadBasis(CsvRow row)
    {
        string text = row.Join(columns.Measured);
        return StateLabels.Axes(text) is { } basis && basis.Count(char.IsLetter) <= Limits.StateQubits
            ? basis
            : throw new InvalidInputException(
                $"'{Messages.Excerpt(text)}' is no basis. Write Z, X or Y for each of up to "
                    + $"{Limits.StateQubits} qubits."
            );
    }

    private void ReadWide(CsvRow row, Tally circuit)
    {
        int qubits = circuit.Qubits;
        InvalidInputException.ThrowIf(
            columns.Bits.Length != 1 << qubits,
            $"The basis {circuit.Basis} has {1 << qubits} outcomes, but the header has columns for "
                + $"{columns.Bits.Length}."
        );
        circuits.Add(circuit);
        foreach (int column in columns.Bits)
        {
            int outcome = Outcome(columns.BitsOf(column), qubits, isDecimal: false);
            InvalidInputException.ThrowIf(
                circuit.Has(outcome),
                $"The header has two columns for the outcome {columns.BitsOf(column)}."
            );

            // An empty cell beside filled ones is an outcome that never came up.
            double? number = list.Number(row, column, table.Header[column], mayBeThousands: true);
            Record(circuit, outcome, row[column].Length == 0 ? number ?? 0 : number, row.Line);
        }
    }

    /// <summary>A line of a long table, as the only entry of its circuit so far.</summary>
    private Entry ReadLong(CsvRow row, Tally circuit, bool isDecimal)
    {
        bool areCounts = columns.Counts >= 0;
        return new Entry(
            circuit,
            Outcome(row.Join(columns.Outcome), circuit.Qubits, isDecimal),
            list.Number(row, areCounts ? columns.Counts : columns.Value, areCounts ? "counts" : "value", areCounts),
            row.Line
        );
    }

    /// <summary>
    /// Puts the lines of a long table into circuits. An outcome that comes again belongs to a further copy.
    /// </summary>
    private void Gather(List<Entry> lines)
    {
        bool areSorted = AreSortedByOutcome(lines);
        var copies = new Dictionary<(Setting?, int, string), List<Tally>>();
        var occurrences = new Dictionary<((Setting?, int, string), int), int>();
        foreach (var line in lines)
        {
            collector.Position = line.Line;
            var setting = line.Circuit.Setting;
            if (!copies.TryGetValue(setting, out var earlier))
                copies[setting] = earlier = [];

            int copy = earlier.Count > 0 && !earlier[^1].Has(line.Outcome) ? earlier.Count - 1 : earlier.Count;
            if (areSorted)
            {
                copy = occurrences.GetValueOrDefault((setting, line.Outcome));
                occurrences[(setting, line.Outcome)] = copy + 1;
            }

            if (copy == earlier.Count)
            {
                earlier.Add(line.Circuit);
                circuits.Add(line.Circuit);
            }

            Record(earlier[copy], line.Outcome, line.Number, line.Line);
        }
    }

    private void Record(Tally circuit, int outcome, double? number, int line)
    {
        InvalidInputException.ThrowIf(
            entries.Count == Limits.Rows,
            $"There are more than {Limits.Rows} outcomes, which is the limit."
        );
        circuit.Numbers[outcome] = number;
        entries.Add(circuit.Last = new Entry(circuit, outcome, number, line));
    }

    private void Add(Entry entry, bool areFrequencies)
    {
        var circuit = entry.Circuit;
        collector.Position = entry.Line;

        // Without its shots, a circuit with a hole in it has no total to divide by.
        bool isWhole = areFrequencies || circuit.Shots is not null || !circuit.Numbers.ContainsValue(null);
        if (entry.Number is not { } number || !(circuit.Total > 0) || !isWhole)
        {
            if (columns.Bits.Length == 0 || ReferenceEquals(entry, circuit.Last) || (isWhole && circuit.Total > 0))
                collector.LeaveOut("no measurement");
            return;
        }

        double? shots = areFrequencies ? circuit.Shots : circuit.Shots ?? circuit.Total;
        double frequency = areFrequencies ? number : number / shots.GetValueOrDefault();
        Measurement Row(int outcome, double value) =>
            new(circuit.Input, collector.Effect(circuit.Basis, outcome), value, shots) { Repeats = circuit.Repeats };
        collector.Add(circuit.Line, Row(entry.Outcome, frequency));
        if (!ReferenceEquals(entry, circuit.Last))
            return;

        // A long table may leave out the outcomes that never came up.
        foreach (int outcome in Enumerable.Range(0, 1 << circuit.Qubits).Where(outcome => !circuit.Has(outcome)))
            collector.Add(circuit.Line, Row(outcome, 0));
    }

    private sealed record Entry(Tally Circuit, int Outcome, double? Number, int Line);

    /// <summary>The numbers of one circuit, while its lines are being read.</summary>
    private sealed class Tally(int line, Setting? input, int repeats, string basis, double? shots)
    {
        private double? total;

        public int Line => line;

        public Setting? Input => input;

        public string Basis => basis;

        public int Qubits => basis.Count(char.IsLetter);

        public int Repeats => repeats;

        public (Setting? Input, int Repeats, string Basis) Setting => (input, repeats, basis);

        public double? Shots => shots;

        public Dictionary<int, double?> Numbers { get; } = [];

        public Entry? Last { get; set; }

        /// <summary>To be asked once all its lines are read.</summary>
        public double Total => total ??= Numbers.Values.Sum() ?? 0;

        public bool Has(int outcome) => Numbers.ContainsKey(outcome);
    }
}
