using System.Text.Json;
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

    public static TomographyData Read(string name, Func<byte[]> readBytes, ReadOptions options) =>
        Read(name, readBytes, options, found => ExperimentChoice.Pick(name, found, options));

    /// <summary>Finds the file's experiments, and reads those that are chosen.</summary>
    public static T Read<T>(string name, Func<byte[]> readBytes, ReadOptions options, Func<Experiment[], T> choose)
    {
        long length = File.Exists(name) ? new FileInfo(name).Length : 0;
        try
        {
            byte[] bytes = readBytes();
            length = bytes.Length;
            string? text = Workbook.IsOne(bytes) ? null : TextFile.Decode(name, bytes);
            if (text is not null && PyGstiReader.IsOne(text))
                return choose([new("the data set", () => PyGstiReader.Read(name, text, options))]);
            InvalidInputException.ThrowIf(
                options.Gate is not null,
                $"{name}: Only a pyGSTi data set has gates to choose from, and this is none."
            );
            if (text is null || !JsonInput.LooksLikeJson(text))
                return choose(text is null ? Workbook.Experiments(name, bytes, options) : InText(name, text, options));
            using var document = JsonInput.Parse(name, text);
            return choose(InJson(name, document.RootElement, options));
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

    private static Experiment[] InText(string path, string text, ReadOptions options) =>
        KwiatText.IsOne(text)
            ? [new("the state", () => KwiatText.Read(path, text))]
            : TableFinder.InText(path, text, options).Experiments();

    private static Experiment[] InJson(string path, JsonElement root, ReadOptions options)
    {
        if (KwiatJson.IsOne(root))
            return [new("the state", () => KwiatJson.Read(path, root))];
        if (RecordSearch.Find(root, ForestReader.IsRecord) is { Length: > 0 } results)
            return ForestReader.Experiments(path, results, options);
        if (RecordSearch.Find(root, QiskitRecord.IsOne) is { Length: > 0 } records)
            return QiskitReader.Experiments(path, root, records, options);
        throw new InvalidInputException(
            $"{path}: The JSON holds neither qiskit-experiments records (counts, and metadata with m_idx), "
                + $"nor forest-benchmarking results (setting and expectation), nor the Kwiat lab's data "
                + $"(measurement_states and data)."
        );
    }
}
