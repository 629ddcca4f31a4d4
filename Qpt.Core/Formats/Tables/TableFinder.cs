using Qpt.Formats.Records;

namespace Qpt.Formats.Tables;

/// <summary>Finds the delimiter and the header of a table, or says what its header lacks.</summary>
internal static class TableFinder
{
    /// <summary>Titles and notes above the header may take this many rows.</summary>
    private const int HeaderSearch = 200;

    /// <summary>A space stands for any run of white space.</summary>
    private static readonly string[] Delimiters = [",", ";", "\t", " "];

    public static Table InText(string path, string text, ReadOptions options)
    {
        CsvTable.RequireLimits(path, text);
        void Unclosed(int line) =>
            throw new InvalidInputException($"{path}, line {line}: A quotation mark is never closed.");
        Source[] sources =
        [
            .. Delimiters.Select(delimiter => new Source(
                [.. CsvTable.Rows(text, delimiter).Take(HeaderSearch)],
                CsvTable.Rows(text, delimiter, Unclosed),
                delimiter
            )),
        ];
        var table = Find(path, sources, options) ?? throw NoHeader(path, sources.SelectMany(source => source.Top));
        RowLimit.Require(text, table);
        return table;
    }

    /// <summary>Null if the sheet holds no table of measurements.</summary>
    public static Table? InSheet(string path, List<CsvRow> rows, ReadOptions options) =>
        Find(path, [new Source([.. rows.Take(HeaderSearch)], rows, ",")], options);

    /// <summary>Says which columns were found and which is missing, and shows a header that would work.</summary>
    public static InvalidInputException NoHeader(string path, IEnumerable<CsvRow> rows)
    {
        var nearest = rows.DefaultIfEmpty(new CsvRow(1, [])).MaxBy(row => row.Cells.Count(Columns.IsKnown));
        string found = string.Join(", ", nearest.Cells.Take(12).Select(cell => $"'{Messages.Excerpt(cell)}'"));
        return new InvalidInputException(
            $"{path}, line {nearest.Line}: No usable header. The columns are {found}, and none holds "
                + $"{Columns.Missing(nearest)}. These headers work: prep,meas,counts,shots for projectors, and "
                + $"prep,basis,00,01,10,11 for circuits. A grid's header holds only projectors."
        );
    }

    private static Table? Find(string path, Source[] sources, ReadOptions options)
    {
        // Below a header that only lacks a column, a row such as H,V,1 is data, and no grid's header.
        int lastForGrid = sources
            .SelectMany(source =>
                source.Top.Where(row => source.Delimiter != " " && row.Cells.Count(Columns.IsKnown) > 1)
            )
            .Select(row => row.Line)
            .DefaultIfEmpty(int.MaxValue)
            .Min();
        Func<CsvRow, bool>[] kinds =
        [
            row => Columns.IsHeader(row) || ForestReader.IsHeader(row),
            row => row.Line <= lastForGrid && GridReader.IsHeader(row, options),
        ];
        var tables =
            from isHeader in kinds
            from source in sources
            from row in source.Top
            where isHeader(row)
            select new Table(path, row, source.All, source.Delimiter, options);
        return tables.FirstOrDefault();
    }

    private sealed record Source(CsvRow[] Top, IEnumerable<CsvRow> All, string Delimiter);
}
