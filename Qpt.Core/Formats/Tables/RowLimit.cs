using System.Buffers;

namespace Qpt.Formats.Tables;

/// <summary>Refuses a table with too many rows from its bare text, before its cells take any time or memory.</summary>
internal static class RowLimit
{
    private static readonly SearchValues<char> NonZero = SearchValues.Create("123456789");

    /// <summary>Only lines that are surely measurements are counted, so what gets past is refused later.</summary>
    public static void Require(string text, Table table)
    {
        int[] rowsOfColumn = RowsOfEachColumn(table);
        if ((long)rowsOfColumn.Max() * text.AsSpan().Count('\n') < Limits.Rows)
            return;

        var (line, rows, cells) = (0, 0L, new Range[rowsOfColumn.Length + 1]);
        var splitting = table.Delimiter == " " ? StringSplitOptions.RemoveEmptyEntries : StringSplitOptions.None;
        foreach (var content in text.AsSpan().EnumerateLines())
        {
            if (++line <= table.Header.Line || content.Split(cells, table.Delimiter, splitting) != rowsOfColumn.Length)
                continue;
            var first = content[cells[0]];
            if (!first.StartsWith("#") && !Table.IsTotal(first) && !first.SequenceEqual(table.Header[0]))
                rows += Rows(content, cells, rowsOfColumn);
            InvalidInputException.ThrowIf(
                rows > Limits.Rows,
                $"{table.Path}, line {line}: There are more than {Limits.Rows} rows, counting each outcome, which is "
                    + $"the limit."
            );
        }
    }

    /// <summary>How many rows a line has if there is a number in that column.</summary>
    private static int[] RowsOfEachColumn(Table table)
    {
        string[] names = table.Header.Cells;
        if (!Columns.IsHeader(table.Header))
        {
            int labels = names.Count(table.IsLabel);
            return Array.ConvertAll(names, name => table.IsLabel(name) ? labels : 0);
        }

        int[] values = Array.ConvertAll(names, name => ColumnNames.Of(name).Role is Role.Counts or Role.Value ? 1 : 0);
        int?[] digits = Array.ConvertAll(names, name => ColumnNames.Digits(name)?.Length);
        return values.Contains(1)
            ? values
            : Array.ConvertAll(digits, length => length is null ? 0 : digits.Count(other => other == length));
    }

    private static int Rows(ReadOnlySpan<char> content, Range[] cells, int[] rowsOfColumn)
    {
        for (int column = 0; column < rowsOfColumn.Length; column++)
            if (rowsOfColumn[column] > 0 && content[cells[column]].ContainsAny(NonZero))
                return rowsOfColumn[column];
        return 0;
    }
}
