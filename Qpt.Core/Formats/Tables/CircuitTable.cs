using Outcome = (int Bits, int Leaked);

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
        // A column that is no outcome is the header's fault.
        collector.Position = table.Header.Line;
        foreach (string digits in columns.Bits.Select(columns.BitsOf))
            OutcomeLabels.Read(digits, digits.Length, isDecimal: false);

        var lines = new List<Entry>();
        bool areDecimal = OutcomeLabels.AreDecimal(
            body.Select(row => (row.Join(columns.Outcome), row.Join(columns.Measured).Count(char.IsLetter)))
        );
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
        collector.HasCounts = !areFrequencies;
        InvalidInputException.ThrowIf(
            measured.Sum(circuit => 1L << circuit.Qubits) > Limits.Rows,
            $"There are more than {Limits.Rows} outcomes, which is the limit."
        );
        bool hasThreeLevels = entries.Exists(entry => entry.Outcome.Leaked != 0);
        foreach (var entry in entries)
            Add(entry, areFrequencies, hasThreeLevels);
    }

    /// <summary>
    /// Whether copies come as 0, 0, 1, 1, and not one after another. Copies that leave out their empty outcomes can
    /// look so too, but not in two outcomes at once.
    /// </summary>
    private static bool AreSortedByOutcome(List<Entry> lines)
    {
        Outcome[][] settings =
        [
            .. lines.GroupBy(line => line.Circuit.Setting, line => line.Outcome).Select(outcomes => outcomes.ToArray()),
        ];
        static bool AreTogether(Outcome[] outcomes) =>
            outcomes.Zip(outcomes.Skip(1)).Count(pair => pair.First != pair.Second) == outcomes.Distinct().Count() - 1;
        static bool RepeatsTwo(Outcome[] outcomes) =>
            outcomes.CountBy(outcome => outcome).Count(outcome => outcome.Value > 1) > 1;
        return settings.Any(RepeatsTwo) && settings.All(AreTogether);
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
        int binary = columns.Bits.Count(column => columns.BitsOf(column).All("01".Contains));
        InvalidInputException.ThrowIf(
            binary != 1 << qubits,
            $"The basis {circuit.Basis} has {1 << qubits} outcomes, but the header has columns for {binary}."
        );
        circuits.Add(circuit);
        foreach (int column in columns.Bits)
        {
            var outcome = OutcomeLabels.Read(columns.BitsOf(column), qubits, isDecimal: false);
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
            OutcomeLabels.Read(row.Join(columns.Outcome), circuit.Qubits, isDecimal),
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
        var occurrences = new Dictionary<((Setting?, int, string), Outcome), int>();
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

    private void Record(Tally circuit, Outcome outcome, double? number, int line)
    {
        InvalidInputException.ThrowIf(
            entries.Count == Limits.Rows,
            $"There are more than {Limits.Rows} outcomes, which is the limit."
        );
        circuit.Numbers[outcome] = number;
        entries.Add(circuit.Last = new Entry(circuit, outcome, number, line));
    }

    private void Add(Entry entry, bool areFrequencies, bool hasThreeLevels)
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
        Measurement Row(Outcome outcome, double value) =>
            new(
                circuit.Input,
                collector.Leaked(collector.Effect(circuit.Basis, outcome.Bits), outcome.Leaked),
                value,
                shots
            )
            {
                Repeats = circuit.Repeats,
            };
        collector.Add(circuit.Line, Row(entry.Outcome, frequency));
        if (!ReferenceEquals(entry, circuit.Last))
            return;

        // A table may leave out the outcomes that never came up.
        var levels = hasThreeLevels ? new ThreeLevels(circuit.Qubits) : null;
        var all = Enumerable
            .Range(0, levels?.Count ?? 1 << circuit.Qubits)
            .Select(outcome => levels?.Split(outcome) ?? (outcome, 0));
        foreach (var outcome in all.Where(outcome => !circuit.Has(outcome)))
            collector.Add(circuit.Line, Row(outcome, 0));
    }

    private sealed record Entry(Tally Circuit, Outcome Outcome, double? Number, int Line);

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

        public Dictionary<Outcome, double?> Numbers { get; } = [];

        public Entry? Last { get; set; }

        /// <summary>To be asked once all its lines are read.</summary>
        public double Total => total ??= Numbers.Values.Sum() ?? 0;

        public bool Has(Outcome outcome) => Numbers.ContainsKey(outcome);
    }
}
