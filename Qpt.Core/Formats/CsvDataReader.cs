using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Formats;

/// <summary>
/// Finds the delimiter and the header of a CSV data file, and reads it as a list of rows or as a grid.
/// </summary>
internal static class CsvDataReader
{
    /// <summary>Titles and notes above the header may take this many rows.</summary>
    private const int HeaderSearch = 200;

    private static readonly string[] Delimiters = [",", ";", "\t"];
    private static readonly string[] Footers =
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

    public static TomographyData Read(string path, string text)
    {
        CsvTable.RequireShortLines(path, text);
        if (FindHeader(text, CsvColumns.IsHeader) is var (delimiter, header))
            return ReadList(path, header, Body(path, text, delimiter, header), delimiter);
        if (FindHeader(text, IsGridHeader) is var (gridDelimiter, gridHeader))
            return ReadGrid(path, gridHeader, Body(path, text, gridDelimiter, gridHeader), gridDelimiter);
        var (_, near) = FindHeader(text, CsvColumns.NamesAnyColumn) ?? (",", new CsvRow(1, []));
        throw new InvalidInputException(
            $"{path}, line {near.Line}: No usable header. It needs the columns prep and meas (or system and "
                + $"ancilla, or meas or pauli alone), and counts or value, separated by commas, semicolons or "
                + $"tabs. A grid's header holds only projectors."
        );
    }

    internal static bool IsWord(string cell) =>
        cell.Length > 0
        && cell.All(c => c == ' ' || Bloch.Letters.Contains(char.ToUpperInvariant(c), StringComparison.Ordinal));

    private static bool IsSetting(string cell) =>
        IsWord(cell) || (cell.Length > 0 && cell.ToUpperInvariant().All(Pauli.Letters.Contains));

    private static (string Delimiter, CsvRow Header)? FindHeader(string text, Func<CsvRow, bool> isHeader)
    {
        foreach (string delimiter in Delimiters)
        {
            foreach (var row in CsvTable.Rows(text, delimiter).Take(HeaderSearch).Where(isHeader))
                return (delimiter, row);
        }

        return null;
    }

    /// <summary>
    /// The rows below the header, without comments, or the repeats of it that joining two files leaves.
    /// </summary>
    private static List<CsvRow> Body(string path, string text, string delimiter, CsvRow header)
    {
        var body = new List<CsvRow>();
        foreach (
            var row in CsvTable.Rows(text, delimiter, line =>
                throw new InvalidInputException($"{path}, line {line}: A quotation mark is never closed.")
            )
        )
        {
            bool isComment =
                row.Cells[0].StartsWith('#')
                && (row.Cells.Length < header.Cells.Length || CsvColumns.IsKnown(header.Cells[0]));
            if (row.Line > header.Line && !isComment && !row.Cells.AsSpan().SequenceEqual(header.Cells))
                body.Add(row);
            if (body.Count > Limits.Rows)
                throw new InvalidInputException(
                    $"{path}, line {row.Line}: There are more than {Limits.Rows} rows, which is the limit."
                );
        }

        // A spreadsheet may have units under its header, and a total under its data.
        if (body is [var first, _, ..] && !first.Cells.Any(cell => IsSetting(cell) || cell.Any(char.IsAsciiDigit)))
            body.RemoveAt(0);
        while (
            body is [.., var last]
            && last.Cells.Any(cell => Footers.Contains(cell.TrimEnd(':'), StringComparer.OrdinalIgnoreCase))
            && !last.Cells.Any(IsSetting)
        )
            body.RemoveAt(body.Count - 1);
        return body;
    }

    private static TomographyData ReadList(string path, CsvRow header, List<CsvRow> body, string delimiter)
    {
        var columns = InvalidInputException.At($"{path}, line {header.Line}", () => new CsvColumns(header, body));
        var numbers = new NumberFormat(body.SelectMany(columns.NumberCells), delimiter);
        var collector = new RowCollector(path, "line");
        collector.Note(columns.Note);
        return collector.Collect(
            () => ForEach(body, header, collector, row => collector.Add(columns.Read(row, collector, numbers))),
            columns.ValuesAreCounts
        );
    }

    private static bool IsGridHeader(CsvRow row) => row.Cells.Length > 2 && row.Cells.Skip(1).All(IsWord);

    private static TomographyData ReadGrid(string path, CsvRow header, List<CsvRow> body, string delimiter)
    {
        InvalidInputException.ThrowIf(
            header.Cells[0].StartsWith("meas", StringComparison.OrdinalIgnoreCase),
            $"{path}, line {header.Line}: The corner cell suggests that projectors run down the grid. "
                + $"A grid needs preparations down and projectors across."
        );
        string[] cells = [.. body.SelectMany(row => row.Cells.Skip(1)).Where(cell => cell.Length > 0)];
        var numbers = new NumberFormat(cells, delimiter);
        var collector = new RowCollector(path, "line");

        // A grid does not say what it holds. Corruption may push a few frequencies above 2, but not a quarter of them.
        bool IsLarge(string cell) => !cell.EndsWith('%') && NumberFormat.Guess(cell) >= 2;
        bool areCounts =
            4 * cells.Count(IsLarge) > cells.Length
            || (cells.Any(IsLarge) && cells.All(cell => double.IsInteger(NumberFormat.Guess(cell))));
        void ReadRow(CsvRow row)
        {
            for (int column = 1; column < row.Cells.Length; column++)
            {
                if (row[column].Length > 0)
                    collector.Add(
                        new Measurement(
                            collector.Word(row[0], false),
                            collector.Word(header[column], false),
                            numbers.Parse(row[column], header[column], areCounts)
                        )
                    );
            }
        }

        return collector.Collect(() => ForEach(body, header, collector, ReadRow), areCounts);
    }

    private static void ForEach(List<CsvRow> body, CsvRow header, RowCollector collector, Action<CsvRow> read)
    {
        foreach (var row in body)
        {
            collector.Position = row.Line;
            if (row.Cells.Length > header.Cells.Length)
                throw new InvalidInputException(
                    $"The row has {row.Cells.Length} cells, but the header has {header.Cells.Length}. "
                        + $"A decimal comma needs quotes, or semicolons between cells."
                );
            read(row);
        }
    }
}
