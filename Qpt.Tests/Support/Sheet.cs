using System.IO.Compression;

namespace Qpt.Tests;

/// <summary>Writes the least that Excel would open.</summary>
internal static class Sheet
{
    private const string Space = "http://schemas.openxmlformats.org/";

    public static byte[] Workbook(params (string Name, string Csv)[] sheets) => Merging("", sheets);

    /// <summary>A workbook whose sheets have this range, such as A2:A3, as one cell.</summary>
    public static byte[] Merging(string range, params (string Name, string Csv)[] sheets)
    {
        string merges = range.Length == 0 ? "" : $"<mergeCells><mergeCell ref='{range}'/></mergeCells>";
        using var memory = new MemoryStream();
        using (var archive = new ZipArchive(memory, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(archive.CreateEntry(name).Open());
                writer.Write(xml);
            }

            string list = string.Concat(
                sheets.Select((sheet, k) => $"<sheet name='{sheet.Name}' sheetId='{k + 1}' r:id='r{k}'/>")
            );
            string links = string.Concat(
                sheets.Select(
                    (_, k) =>
                        $"<Relationship Id='r{k}' Target='s{k}.xml' "
                        + $"Type='{Space}officeDocument/2006/relationships/worksheet'/>"
                )
            );
            Add(
                "xl/workbook.xml",
                $"<workbook xmlns='{Space}spreadsheetml/2006/main' "
                    + $"xmlns:r='{Space}officeDocument/2006/relationships'><sheets>{list}</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Space}package/2006/relationships'>{links}</Relationships>"
            );
            foreach (var (k, sheet) in sheets.Index())
                Add(
                    $"xl/s{k}.xml",
                    $"<worksheet "
                        + $"xmlns='{Space}spreadsheetml/2006/main'><sheetData>{Rows(sheet.Csv)}</sheetData>"
                        + $"{merges}</worksheet>"
                );
        }

        return memory.ToArray();
    }

    private static string Rows(string csv) =>
        string.Concat(
            csv.Split('\n')
                .Select(
                    (line, row) =>
                        $"<row r='{row + 1}'>{string.Concat(line.Split(',').Select(cell => Cell(cell, row)))}</row>"
                )
        );

    private static string Cell(string text, int row) =>
        row > 0 && double.TryParse(text, out double number) ? $"<c><v>{number}</v></c>"
        : text.StartsWith('#') ? $"<c t='e'><v>{text}</v></c>"
        : $"<c t='inlineStr'><is><t>{text}</t></is></c>";
}
