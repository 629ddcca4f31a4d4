using System.Text.Json;

namespace Qpt.Formats;

/// <summary>Recognises a data file by its content.</summary>
internal static class DataFile
{
    public static TomographyData Read(string path)
    {
        string text = TextFile.Read(path);
        if (!JsonInput.LooksLikeJson(text))
            return CsvDataReader.Read(path, text);

        using var document = JsonInput.Parse(path, text);
        JsonElement[] records = [.. Records(document.RootElement)];
        if (records.Any(ForestReader.IsRecord))
            return ForestReader.Read(path, records);
        return records.Any(QiskitReader.IsRecord)
            ? QiskitReader.Read(path, records)
            : throw new InvalidInputException(
                $"{path}: The JSON holds neither qiskit-experiments records (counts, and metadata with "
                    + $"m_idx) nor forest-benchmarking results (setting and expectation)."
            );
    }

    private static IEnumerable<JsonElement> Records(JsonElement element) =>
        element.ValueKind == JsonValueKind.Array ? element.EnumerateArray().SelectMany(Records)
        : (element.Find("results") ?? element.Find("data")) is { ValueKind: JsonValueKind.Array } list ? Records(list)
        : [element];
}
