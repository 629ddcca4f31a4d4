namespace Qpt.Formats.Tables;

/// <summary>Reads a table with one line for each projector, observable, circuit or outcome of a circuit.</summary>
internal sealed class ListReader(Table table, Columns columns, List<CsvRow> body)
{
    /// <summary>A value column beside counts and shots may be rounded to two decimals.</summary>
    private const double Rounding = 0.00501;

    /// <summary>With fewer shots than this, a frequency would show that it is a ratio of whole numbers.</summary>
    private const double FewShots = 100;

    private readonly RowCollector collector = table.NewCollector();
    private readonly NumberFormat numbers = new(
        body.SelectMany(row =>
            ((int[])[columns.Counts, columns.Value, columns.Shots, .. columns.Bits]).Select(column => row[column])
        ),
        table.Delimiter
    );
    private readonly int[] percentages = Percentages(table, columns, body);
    private int qubits;

    public TomographyData Read(string[] notes)
    {
        foreach (string note in notes)
            collector.Note(note);
        collector.ValueColumn = table.Header[
            ((int[])[columns.Counts, columns.Value, .. columns.Bits]).First(column => column >= 0)
        ];
        collector.HasCounts = columns.Value < 0;
        qubits = body.Select(row => row.Join(columns.Measured))
            .Where(text => text.Length > 1)
            .Take(1000)
            .Select(CountQubits)
            .DefaultIfEmpty()
            .Max();
        return collector.Collect(
            () =>
            {
                RequireRealShots();
                if (columns.Kind == Role.Basis)
                    new CircuitTable(this, table, columns, collector).Read(body);
                else
                    table.ForEach(body, columns.Width, collector, ReadRow);
            },
            columns.ValuesAreCounts
        );
    }

    public Setting? Input(CsvRow row)
    {
        if (columns.Input.Length == 0)
            return null;
        return columns.Kind == Role.System
            ? collector.Observable(row.Join(columns.Input))
            : collector.Input(Restored(row.Join(columns.Input)));
    }

    public int Repeats(CsvRow row)
    {
        if (columns.Repeats < 0)
            return 1;
        string text = row[columns.Repeats];
        double number = NumberFormat.IsMissing(text) ? -1 : numbers.Parse(text, "repeats", mayBeThousands: true);
        return number is >= 0 and <= Limits.Repeats && number % 1 == 0
            ? (int)number
            : throw new InvalidInputException(
                $"The column '{Messages.Excerpt(table.Header[columns.Repeats])}' counts the gates, so it needs a "
                    + $"whole number "
                    + $"from 0 to {Limits.Repeats}, not '{Messages.Excerpt(text)}'."
            );
    }

    /// <summary>Null if the column is absent, or its cell says that nothing was measured.</summary>
    public double? Number(CsvRow row, int column, string name, bool mayBeThousands)
    {
        if (table.Options.ReadsSettingsOnly && column != columns.Shots)
            return column < 0 || (column == columns.Value && columns.Counts >= 0) ? null : 1;
        if (NumberFormat.IsMissing(row[column]))
            return null;
        bool isPercent = percentages.Contains(column) && !row[column].EndsWith('%');
        return numbers.Parse(row[column], name, mayBeThousands && !isPercent) / (isPercent ? 100 : 1);
    }

    /// <summary>
    /// The columns that their header marks as percentages, unless they hold fractions: a workbook stores 97% as 0.97.
    /// </summary>
    private static int[] Percentages(Table table, Columns columns, List<CsvRow> body)
    {
        int[] marked = Array.FindAll([columns.Value, columns.StandardError, .. columns.Bits], column =>
            table.Header[column].Contains('%', StringComparison.Ordinal)
        );
        int large =
            marked.Length == 0
                ? 0
                : body.Count(row => marked.Any(column => Math.Abs(NumberFormat.Guess(row[column])) >= 2));
        return 4 * large > body.Count ? marked : [];
    }

    /// <summary>Labs also call the number of gates repetitions, and then their counts do not fit into it.</summary>
    private void RequireRealShots()
    {
        if (!ColumnNames.MayCountGates(table.Header[columns.Shots]) || table.Options.ReadsSettingsOnly)
            return;
        bool CannotBeShots(CsvRow row)
        {
            // A mark in so small a number could only be one of thousands.
            double shots = row[columns.Shots].All(char.IsAsciiDigit)
                ? NumberFormat.Guess(row[columns.Shots])
                : double.NaN;
            double[] cells =
            [
                .. ((int[])[columns.Counts >= 0 ? columns.Counts : columns.Value, .. columns.Bits])
                    .Select(column => NumberFormat.Guess(row[column]))
                    .Where(double.IsFinite),
            ];
            double most = cells.Sum();
            bool isFrequency = columns.Counts < 0 && most < 1.5;
            return isFrequency
                ? shots < FewShots
                    && (
                        shots == 0
                        || cells.Any(cell => Math.Abs(Math.IEEERemainder(cell * shots, 1)) > Rounding * shots)
                    )
                : most > 1.5 * shots;
        }

        collector.Position = table.Header.Line;
        InvalidInputException.ThrowIf(
            2 * columns.Sample.Count(CannotBeShots) > columns.Sample.Length,
            $"The column '{Messages.Excerpt(table.Header[columns.Shots])}' is read as the shots, but it is too small "
                + $"for these numbers. If it counts the gates, name it repeats."
        );
    }

    private int CountQubits(string text) =>
        StateLabels.Spelled(text, Pauli.Letters)?.Length ?? StateLabels.Split(text, table.Options.Labels)?.Length ?? 0;

    /// <summary>A spreadsheet takes 01 for a number, and drops its zero.</summary>
    private string Restored(string label) =>
        label.Length > 0 && label.Length < qubits && !label.AsSpan().ContainsAnyExcept('0', '1')
            ? label.PadLeft(qubits, '0')
            : label;

    private void ReadRow(CsvRow row)
    {
        var preparation = Input(row);
        bool isPauli = columns.Kind != Role.Meas;
        var effect = isPauli
            ? collector.Observable(row.Join(columns.Measured))
            : collector.Effect(Restored(row.Join(columns.Measured)));
        double? count = Number(row, columns.Counts, "counts", mayBeThousands: true);
        double? value = Number(row, columns.Value, "value", mayBeThousands: false);
        double? shots = Number(row, columns.Shots, "shots", mayBeThousands: true);
        if ((count ?? value) is not { } number || (shots == 0 && number == 0))
        {
            collector.LeaveOut(shots == 0 ? "no shots" : "no measurement");
            return;
        }

        InvalidInputException.ThrowIf(columns.Shots >= 0 && shots is null, "The shots cell is empty.");
        if (count is not null && shots is > 0 and var trials)
        {
            number = isPauli ? ((2 * number) - trials) / trials : number / trials;
            InvalidInputException.ThrowIf(
                Math.Abs((value ?? number) - number) > Rounding,
                "The value does not agree with the counts and shots, so it is not clear which to use. Remove "
                    + "one of those columns."
            );
        }

        // Beside counts and shots, an error could be in the units of either, and shot noise is known anyway.
        double? error =
            count is null || shots is null
                ? Number(row, columns.StandardError, "standard error", mayBeThousands: false)
                : null;
        collector.Add(
            new Measurement(preparation, effect, number, shots) { StandardError = error, Repeats = Repeats(row) }
        );
    }
}
