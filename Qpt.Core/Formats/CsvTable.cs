using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using Qpt.Numerics;

namespace Qpt.Formats;

/// <summary>The trimmed cells of one row, without the empty ones at its end, and the line that it starts on.</summary>
internal readonly record struct CsvRow(int Line, string[] Cells)
{
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>Splits CSV text into rows.</summary>
internal static class CsvTable
{
    public static void RequireShortLines(string path, string text)
    {
        int line = 0;
        foreach (var range in text.AsSpan().Split('\n'))
        {
            line++;
            if (range.GetOffsetAndLength(text.Length).Length > Limits.LineLength)
                throw new InvalidInputException(
                    $"{path}, line {line}: The line is longer than {Limits.LineLength} characters, which is the limit."
                );
        }
    }

    /// <summary>The rows that are not empty.</summary>
    /// <param name="text">The file's text.</param>
    /// <param name="delimiter">What separates cells.</param>
    /// <param name="unclosedQuote">
    /// Called with the line on which a quotation starts that takes in the rest of the file.
    /// </param>
    public static IEnumerable<CsvRow> Rows(string text, string delimiter, Action<int>? unclosedQuote = null)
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
            string[] cells = parser.Record!;
            if (parser.RawRow > line && parser.RawRecord.Count(c => c == '"') % 2 == 1)
                unclosedQuote?.Invoke(line);
            int width = 0;
            for (int column = 0; column < cells.Length; column++)
                width = (cells[column] = cells[column].Trim().Trim('\uFEFF', '\u200B')).Length > 0 ? column + 1 : width;
            if (width > 0)
                yield return new CsvRow(line, width == cells.Length ? cells : cells[..width]);
        }
    }
}
