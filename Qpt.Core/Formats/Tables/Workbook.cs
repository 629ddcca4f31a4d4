using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace Qpt.Formats.Tables;

/// <summary>Reads the table of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal static partial class Workbook
{
    public static bool IsOne(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Experiment[] Experiments(string path, byte[] bytes, ReadOptions options)
    {
        var sheets = Sheets(path, bytes);
        var tables = new List<(string Name, Table Table)>();
        foreach (var (name, rows) in sheets)
        {
            if (TableFinder.InSheet(path, rows, options) is { } table)
                tables.Add((name, table));
        }

        return tables.Count > 0
            ? [.. tables.SelectMany(sheet => OfSheet(sheet.Name, sheet.Table, isAlone: tables.Count == 1))]
            : throw TableFinder.NoHeader(path, sheets.SelectMany(sheet => sheet.Rows.Take(20)));
    }

    private static Experiment[] OfSheet(string name, Table table, bool isAlone)
    {
        try
        {
            var found = table.Experiments();
            return found is [var only]
                ? [only with { Name = name }]
                : Array.ConvertAll(found, one => isAlone ? one : one with { Name = $"{name}, {one.Name}" });
        }
        catch (InvalidInputException error)
        {
            // A fault in one sheet matters only if that is the one to be read.
            return [new(name, () => throw error)];
        }
    }

    private static List<(string Name, List<CsvRow> Rows)> Sheets(string path, byte[] bytes)
    {
        try
        {
            if (bytes[0] == 'P')
            {
                RequireSmallWorkbook(path, bytes);
                bytes = WithErrorsAsText(bytes);
            }

            // The reader asks for a Windows code page as it starts, which .NET has only once it is registered.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
            var sheets = new List<(string, List<CsvRow>)>();
            long cells = 0;
            do
            {
                sheets.Add((reader.Name ?? "", Rows(path, reader, ref cells)));
            } while (reader.NextResult());
            return sheets;
        }
        catch (Exception error) when (error is not (InvalidInputException or OutOfMemoryException))
        {
            // A damaged archive can fail in any layer: the zip, the XML or a cell.
            throw new InvalidInputException(
                $"{path}: The workbook cannot be read. Save it again as .xlsx or CSV. "
                    + $"{Messages.Excerpt(error.Message)}",
                error
            );
        }
    }

    /// <summary>A small archive can unpack to gigabytes. The runtime unpacks no more than an entry declares.</summary>
    private static void RequireSmallWorkbook(string path, byte[] bytes)
    {
        using var archive = new ZipArchive(new MemoryStream(bytes));
        InvalidInputException.ThrowIf(
            !archive.Entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.OrdinalIgnoreCase)),
            $"{path}: This is an archive, but not an Excel workbook. Save the sheet as .xlsx or CSV."
        );
        InvalidInputException.ThrowIf(
            archive.Entries.Sum(entry => (double)entry.Length) > Limits.FileBytes,
            $"{path}: The workbook unpacks to more than {Limits.FileBytes / 1_000_000} MB, which is the limit."
        );
    }

    private static List<CsvRow> Rows(string path, IExcelDataReader reader, ref long cells)
    {
        var lines = new List<string[]>();
        while (reader.Read())
        {
            RequireFewCells(path, lines.Count + 1, cells += 1 + reader.FieldCount);
            lines.Add([.. Enumerable.Range(0, reader.FieldCount).Select(column => Text(reader, column))]);
        }

        // A cell that is merged downward is stored in its first row alone, but holds for all of them.
        foreach (var range in reader.MergeCells ?? [])
        {
            for (int row = range.FromRow + 1; row <= range.ToRow && row < lines.Count; row++)
            {
                RequireFewCells(path, row + 1, ++cells);
                if (range.FromColumn < reader.FieldCount)
                    lines[row][range.FromColumn] = lines[range.FromRow][range.FromColumn];
            }
        }

        return [.. lines.Select((line, index) => CsvRow.Trimmed(index + 1, line)).Where(row => row.Cells.Length > 0)];
    }

    private static string Text(IExcelDataReader reader, int column) =>
        Convert.ToString(reader.GetValue(column), CultureInfo.InvariantCulture) ?? "";

    /// <summary>
    /// The reader gives a formula's error as an empty cell, which can stand for a count of zero. As text it cannot.
    /// </summary>
    private static byte[] WithErrorsAsText(byte[] bytes)
    {
        using var source = new ZipArchive(new MemoryStream(bytes));
        using var copy = new MemoryStream();
        copy.Write(bytes);
        using (var archive = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            foreach (var entry in source.Entries.Where(entry => entry.Name.EndsWith(".xml", StringComparison.Ordinal)))
            {
                using var reader = new StreamReader(entry.Open());
                string xml = reader.ReadToEnd();
                if (!ErrorType().IsMatch(xml))
                    continue;
                archive.GetEntry(entry.FullName)?.Delete();
                using var writer = new StreamWriter(archive.CreateEntry(entry.FullName).Open());
                writer.Write(ErrorType().Replace(xml, " t='str'"));
            }
        }

        return copy.ToArray();
    }

    [GeneratedRegex("""\st=["']e["']""")]
    private static partial Regex ErrorType();

    private static void RequireFewCells(string path, int line, long cells) =>
        InvalidInputException.ThrowIf(
            cells > Limits.WorkbookCells,
            $"{path}, line {line}: The sheets span more than {Limits.WorkbookCells} cells, which is the limit."
        );
}
