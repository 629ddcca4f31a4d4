using CsvHelper;
using CsvHelper.Configuration;

namespace Qpt.Formats.Tables;

/// <summary>The trimmed cells of one row, without the empty ones at its end, and the line that it starts on.</summary>
internal readonly record struct CsvRow(int Line, string[] Cells)
{
    /// <summary>The number of cells with the empty ones at the end.</summary>
    public int Width { get; private init; }

    /// <summary>The number of empty cells before the first that is filled.</summary>
    public int Margin => Math.Max(0, Array.FindIndex(Cells, cell => cell.Length > 0));

    /// <summary>Empty for a column that the row does not have, and for −1.</summary>
    public string this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : "";

    public static CsvRow Trimmed(int line, string[] cells)
    {
        int filled = 0;
        for (int column = 0; column < cells.Length; column++)
        {
            cells[column] = cells[column].Trim().Trim('\uFEFF', '\u200B');
            filled = cells[column].Length > 0 ? column + 1 : filled;
        }

        return new CsvRow(line, filled == cells.Length ? cells : cells[..filled]) { Width = cells.Length };
    }

    public CsvRow WithoutFirst(int columns) =>
        new(Line, [.. Cells.Skip(columns)]) { Width = Math.Max(0, Width - columns) };

    /// <summary>The cells of one setting, as one label.</summary>
    public string Join(int[] columns)
    {
        var row = this;
        return columns is [var only] ? row[only] : string.Join(' ', columns.Select(column => row[column]));
    }
}

/// <summary>Splits text into rows.</summary>
internal static class CsvTable
{
    /// <summary>Lines beyond the limit of rows that may be titles, headers and notes.</summary>
    private const int SpareLines = 1000;

    /// <summary>One quick pass, so that a file that is too large is refused before its cells take any memory.</summary>
    public static void RequireLimits(string path, string text)
    {
        int line = 0;
        int filled = 0;
        for (int start = 0; start < text.Length; start++)
        {
            int end = text.IndexOf('\n', start) is >= 0 and var found ? found : text.Length;
            line++;
            filled +=
                end > start && text[start] != '#' && text.AsSpan(start, end - start).ContainsAnyInRange('0', '9')
                    ? 1
                    : 0;
            InvalidInputException.ThrowIf(
                end - start > Limits.LineLength,
                $"{path}, line {line}: The line is longer than {Limits.LineLength} characters, which is the limit."
            );
            InvalidInputException.ThrowIf(
                filled > Limits.Rows + SpareLines,
                $"{path}, line {line}: There are more than {Limits.Rows} rows, which is the limit."
            );
            start = end;
        }
    }

    /// <summary>The rows that are not empty.</summary>
    /// <param name="text">The file's text.</param>
    /// <param name="delimiter">What separates cells. A space stands for any run of white space.</param>
    /// <param name="unclosedQuote">
    /// Called with the line on which a quotation starts that takes in the rest of the file.
    /// </param>
    public static IEnumerable<CsvRow> Rows(string text, string delimiter, Action<int>? unclosedQuote = null) =>
        (delimiter == " " ? Spaced(text) : Delimited(text, delimiter, unclosedQuote)).Where(row =>
            row.Cells.Length > 0
        );

    private static IEnumerable<CsvRow> Spaced(string text)
    {
        using var reader = new StringReader(text);
        for (int line = 1; reader.ReadLine() is { } content; line++)
        {
            // NumPy writes a header behind a comment sign, which is no column.
            string[] cells = content.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            yield return CsvRow.Trimmed(
                line,
                cells is ["#", var next, .. var rest]
                    ? [$"#{next}", .. rest]
                    : Array.ConvertAll(cells, cell => cell.Trim('"'))
            );
        }
    }

    private static IEnumerable<CsvRow> Delimited(string text, string delimiter, Action<int>? unclosedQuote)
    {
        var configuration = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            WhiteSpaceChars = [' '],
        };
        using var parser = new CsvParser(new StringReader(text), configuration);
        for (int line = 1; parser.Read(); line = parser.RawRow + 1)
        {
            if (parser.RawRow > line && parser.RawRecord.Count(c => c == '"') % 2 == 1)
                unclosedQuote?.Invoke(line);
            yield return CsvRow.Trimmed(line, parser.Record ?? []);
        }
    }
}
