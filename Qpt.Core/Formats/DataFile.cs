using Qpt.Formats.PyGsti;
using Qpt.Formats.Records;
using Qpt.Formats.Tables;

namespace Qpt.Formats;

/// <summary>Recognises a data file by its content.</summary>
internal static class DataFile
{
    /// <summary>
    /// Reading takes about this many bytes of memory for each byte of a table: its text, its cells and its rows.
    /// </summary>
    private const double MemoryPerByte = 25;

    public static TomographyData Read(string name, Func<byte[]> readBytes, ReadOptions options)
    {
        long length = File.Exists(name) ? new FileInfo(name).Length : 0;
        try
        {
            byte[] bytes = readBytes();
            length = bytes.Length;
            string? text = Workbook.IsOne(bytes) ? null : TextFile.Decode(name, bytes);
            if (text is not null && PyGstiReader.IsOne(text))
                return ExperimentChoice.Pick(name, [("the data set", PyGstiReader.Read(name, text, options))], options);
            InvalidInputException.ThrowIf(
                options.Gate is not null,
                $"{name}: Only a pyGSTi data set has gates to choose from, and this is none."
            );
            return text is null ? Workbook.Read(name, bytes, options) : ReadText(name, text, options);
        }
        catch (OutOfMemoryException error)
        {
            throw new InvalidInputException(
                $"{name}: Reading the file needs about {Workload.Describe(MemoryPerByte * length)} of "
                    + $"memory, but this machine has {Workload.Describe(DeviceChoice.HostMemory)}. Use fewer rows.",
                error
            );
        }
    }

    private static TomographyData ReadText(string path, string text, ReadOptions options)
    {
        if (JsonInput.LooksLikeJson(text))
            return ReadJson(path, text, options);
        if (KwiatText.IsOne(text))
            return ExperimentChoice.Pick(path, [("the state", KwiatText.Read(path, text))], options);
        var table = TableFinder.InText(path, text, options);
        return ForestReader.IsHeader(table.Header)
            ? table.Read()
            : ExperimentChoice.Pick(path, [("the table", table)], options).Read();
    }

    private static TomographyData ReadJson(string path, string text, ReadOptions options)
    {
        using var document = JsonInput.Parse(path, text);
        var root = document.RootElement;
        if (KwiatJson.IsOne(root))
            return ExperimentChoice.Pick(path, [("the state", KwiatJson.Read(path, root))], options);
        if (RecordSearch.Find(root, ForestReader.IsRecord) is { Length: > 0 } results)
            return ForestReader.Read(path, results, options);
        if (RecordSearch.Find(root, QiskitRecord.IsOne) is { Length: > 0 } records)
            return QiskitReader.Read(path, records, options);
        throw new InvalidInputException(
            $"{path}: The JSON holds neither qiskit-experiments records (counts, and metadata with m_idx), "
                + $"nor forest-benchmarking results (setting and expectation), nor the Kwiat lab's data "
                + $"(measurement_states and data)."
        );
    }
}
