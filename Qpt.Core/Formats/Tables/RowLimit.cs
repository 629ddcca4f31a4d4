namespace Qpt.Formats.Tables;

/// <summary>Refuses a table with too many rows from its bare text, before its cells take any time or memory.</summary>
internal static class RowLimit
{
    /// <summary>One is in any comment, in the words for a missing number or a total, and in a header.</summary>
    private static readonly System.Buffers.SearchValues<char> Doubtful = System.Buffers.SearchValues.Create("#NnSstT");

    /// <summary>Only lines that are surely measurements are counted, so what gets past is refused later.</summary>
    public static void Require(string text, Table table)
    {
        var roles = Array.ConvertAll(table.Header.Cells, cell => ColumnNames.Of(cell).Role);
        int each =
            !Columns.IsHeader(table.Header) ? table.Header.Cells.Count(table.IsLabel)
            : roles.Any(role => role is Role.Counts or Role.Value) ? 1
            : table.Header.Cells.Count(cell => ColumnNames.Digits(cell) is not null);
        if ((long)each * text.AsSpan().Count('\n') < Limits.Rows)
            return;

        var (line, rows, gap) = (0, 0L, table.Delimiter + table.Delimiter);
        foreach (var content in text.AsSpan().EnumerateLines())
        {
            bool isMeasured =
                ++line > table.Header.Line
                && content.ContainsAnyInRange('1', '9')
                && !content.ContainsAny(Doubtful)
                && (table.Delimiter == " " || !content.Contains(gap, StringComparison.Ordinal));
            InvalidInputException.ThrowIf(
                (rows += isMeasured ? each : 0) > Limits.Rows,
                $"{table.Path}, line {line}: There are more than {Limits.Rows} rows, counting each outcome, which is "
                    + $"the limit."
            );
        }
    }
}
