using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class TomographyData
{
    /// <summary>
    /// Reads a table, a workbook, or the records of Qiskit, pyGSTi, forest-benchmarking or the Kwiat lab. The content
    /// decides which.
    /// </summary>
    /// <exception cref="InvalidInputException">
    /// The file is missing or malformed; the message names the file, line and cause.
    /// </exception>
    public static TomographyData Load(string path) => Load(path, new ReadOptions());

    /// <inheritdoc cref="Load(string)"/>
    public static TomographyData Load(string path, ReadOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        return DataFile.Read(path, () => TextFile.ReadBytes(path), options);
    }

    /// <summary>
    /// Reads each of a file's experiments, such as the values of a scan. Each has its <see cref="Experiment"/>.
    /// </summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static IReadOnlyList<TomographyData> LoadAll(string path, ReadOptions? options = null) =>
        DataFile.Read(path, () => TextFile.ReadBytes(path), options ?? new ReadOptions(), ExperimentChoice.All);

    /// <summary>As <see cref="LoadAll"/>, from a stream, which is left open. Messages call it by this name.</summary>
    public static IReadOnlyList<TomographyData> ReadAll(Stream stream, string name, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return DataFile.Read(
            name,
            () => TextFile.ReadBytes(name, () => stream, closes: false),
            options ?? new ReadOptions(),
            ExperimentChoice.All
        );
    }

    /// <summary>As <see cref="Load(string)"/>, from a stream, which is left open.</summary>
    /// <param name="stream">The content of a data file.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="options">What the file cannot say for itself.</param>
    public static TomographyData Read(Stream stream, string name, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return DataFile.Read(
            name,
            () => TextFile.ReadBytes(name, () => stream, closes: false),
            options ?? new ReadOptions()
        );
    }

    /// <summary>Writes the rows atomically as CSV.</summary>
    /// <exception cref="InvalidInputException">
    /// A setting cannot be spelled in letters, or the data came with a readout calibration.
    /// </exception>
    public void Save(string path) => CsvDataWriter.Write(path, this);
}
