using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Qpt.Numerics;

namespace Qpt.Formats.Tables;

/// <summary>Reads the table of an Excel workbook. A formula gives the value that was saved with it.</summary>
internal static class Workbook
{
    public static bool IsOne(byte[] bytes) => bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static TomographyData Read(string path, byte[] bytes, ReadOptions options)
    {
        var sheets = Sheets(path, bytes);
        var tables = new List<(string, Table)>();
        foreach (var (name, rows) in sheets)
        {
            if (TableFinder.InSheet(path, rows, options) is { } table)
                tables.Add((name, table with { Options = options with { Experiment = null } }));
        }

        return tables.Count > 0
            ? ExperimentChoice.Pick(path, tables, options).Read()
            : throw TableFinder.NoHeader(path, sheets.SelectMany(sheet => sheet.Rows.Take(20)));
    }

    private static List<(string Name, List<CsvRow> Rows)> Sheets(string path, byte[] bytes)
    {
        try
        {
            if (bytes[0] == 'P')
                RequireSmallWorkbook(path, bytes);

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
        var rows = new List<CsvRow>();
        for (int line = 1; reader.Read(); line++)
        {
            cells += 1 + reader.FieldCount;
            InvalidInputException.ThrowIf(
                cells > Limits.WorkbookCells,
                $"{path}, line {line}: The sheets span more than {Limits.WorkbookCells} cells, which is the limit."
            );
            var row = CsvRow.Trimmed(
                line,
                [
                    .. Enumerable
                        .Range(0, reader.FieldCount)
                        .Select(column =>
                            Convert.ToString(reader.GetValue(column), CultureInfo.InvariantCulture) ?? ""
                        ),
                ]
            );
            if (row.Cells.Length > 0)
                rows.Add(row);
        }

        return rows;
    }
}
