using Qpt.Formats.Records;

namespace Qpt.Formats.Tables;

/// <summary>A table whose header has been found.</summary>
/// <param name="Path">Its file.</param>
/// <param name="Header">Its header.</param>
/// <param name="Rows">All its rows, with those above the header; they are read when they are needed.</param>
/// <param name="Delimiter">What stood between its cells, which hints at its decimal mark.</param>
/// <param name="Options">What the file cannot say for itself.</param>
internal sealed record Table(
    string Path,
    CsvRow Header,
    IEnumerable<CsvRow> Rows,
    string Delimiter,
    ReadOptions Options
)
{
    /// <summary>The margin of a table is the median one of this many of its first rows of several cells.</summary>
    private const int MarginRows = 99;

    private static readonly string[] Totals =
    [
        "total",
        "totals",
        "sum",
        "mean",
        "average",
        "summe",
        "gesamt",
        "mittelwert",
    ];

    public static bool IsTotal(ReadOnlySpan<char> cell)
    {
        foreach (string total in Totals)
            if (cell.TrimEnd(':').Equals(total, StringComparison.OrdinalIgnoreCase))
                return true;
        return false;
    }

    /// <summary>The table as one experiment, or as one for each value of its scan.</summary>
    public Experiment[] Experiments()
    {
        var rows = RowsBelow();

        // A table may start in any column of its sheet. What stands to the left of it is remarks.
        int[] margins =
        [
            .. rows.Where(row => row.Cells.Length > row.Margin + 1).Take(MarginRows).Select(row => row.Margin).Order(),
        ];
        int margin = margins.Length == 0 ? 0 : Math.Min(Header.Margin, margins[margins.Length / 2]);
        if (margin == 0)
            return Experiments(rows);
        return (this with { Header = Header.WithoutFirst(margin) }).Experiments([
            .. rows.Select(row => row.WithoutFirst(margin)).Where(row => row.Cells.Length > 0),
        ]);
    }

    public bool IsLabel(string cell) =>
        StateLabels.Split(cell, Options.Labels) is not null || StateLabels.Spelled(cell, Pauli.Letters) is not null;

    public RowCollector NewCollector() => new(Path, "line", Options);

    /// <summary>Reads each row, with the collector at its line.</summary>
    public void ForEach(List<CsvRow> body, int width, RowCollector collector, Action<CsvRow> read)
    {
        foreach (var row in body)
        {
            collector.Position = row.Line;
            InvalidInputException.ThrowIf(
                row.Cells.Length > width && Columns.IsHeader(row),
                "Another table starts here, with other columns. Tables that are joined need the same header."
            );
            InvalidInputException.ThrowIf(
                row.Cells.Length > width,
                $"The row has {row.Cells.Length} cells, but the header has {Header.Cells.Length}. A decimal "
                    + $"comma needs quotes, or semicolons between cells."
            );
            read(row);
        }
    }

    private Experiment[] Experiments(List<CsvRow> body)
    {
        const string Whole = "the table";
        RemoveUnitsAndNotes(body);
        if (ForestReader.IsHeader(Header))
            return ForestReader.Experiments(this, body);
        if (!Columns.IsHeader(Header))
            return [new(Whole, new GridReader(this, body).Read)];
        var columns = InvalidInputException.At($"{Path}, line {Header.Line}", () => new Columns(this, body));
        var others = InvalidInputException.At($"{Path}, line {Header.Line}", () =>
            new OtherColumns(this, columns, body)
        );
        Experiment Of(string name, List<CsvRow> rows) =>
            new(name, () => new ListReader(this, columns, rows).Read(others.Notes));
        return others.Split(Whole, Of);
    }

    /// <summary>
    /// The rows below the header, without comments, totals, or the repeats of it that joining two files
    /// leaves.
    /// </summary>
    private List<CsvRow> RowsBelow()
    {
        var body = new List<CsvRow>();
        foreach (var row in Rows.Where(row => row.Line > Header.Line))
        {
            bool isComment =
                row.Cells[0].StartsWith('#')
                && (row.Cells.Length < Header.Cells.Length || Columns.IsKnown(Header.Cells[0]) || Delimiter == " ");
            bool isTotal = IsTotal(row.Cells.First(cell => cell.Length > 0));
            if (!isComment && !isTotal && !row.Cells.AsSpan().SequenceEqual(Header.Cells))
                body.Add(row);
        }

        return body;
    }

    /// <summary>It names the state A, but under a header it stands for no unit.</summary>
    private static bool IsDash(string cell) => cell.Trim('[', ']', '(', ')') is "-" or "–" or "−";

    private void RemoveUnitsAndNotes(List<CsvRow> body)
    {
        if (
            body is [var first, _, ..]
            && !first.Cells.Any(cell => (IsLabel(cell) && !IsDash(cell)) || cell.Any(char.IsAsciiDigit))
        )
            body.RemoveAt(0);
        while (body is [_, .., var last] && IsNote(last))
            body.RemoveAt(body.Count - 1);
    }

    /// <summary>
    /// A mistyped row still has a number in a column of numbers, beside something as short as a label. A note has not.
    /// </summary>
    private bool IsNote(CsvRow row)
    {
        bool isFull = row.Cells.Length >= Header.Cells.Length - 1;
        bool hasNumber = row.Cells.Skip(1).Any(cell => double.IsFinite(NumberFormat.Guess(cell)));
        bool startsAsRow = row
            .Cells.Take(2)
            .All(cell => cell.Length == 0 || IsLabel(cell) || double.IsFinite(NumberFormat.Guess(cell)));
        bool hasProse =
            row.Cells.Take(2)
                .Any(cell => cell.Count(char.IsLetter) > Limits.StateQubits || cell.Count(char.IsLower) > 2)
            && !row.Cells.Take(2).Any(IsLabel);
        return !row.Cells[0].StartsWith("ExperimentResult", StringComparison.Ordinal)
            && !row.Cells.Any(cell => cell.Contains('→', StringComparison.Ordinal))
            && !startsAsRow
            && (
                hasProse
                    ? !(isFull && row.Cells.Skip(2).Any(IsLabel) && hasNumber && Delimiter != " ")
                    : !(isFull && hasNumber)
            );
    }
}
