using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class TomographyData
{
    /// <summary>
    /// Reads a CSV file, or the JSON records of qiskit-experiments or forest-benchmarking. The content decides which.
    /// </summary>
    /// <exception cref="InvalidInputException">
    /// The file is missing or malformed; the message names the file, line and cause.
    /// </exception>
    public static TomographyData Load(string path) => DataFile.Read(path);

    /// <summary>Writes the rows atomically as CSV.</summary>
    /// <exception cref="InvalidInputException">A setting cannot be spelled in letters.</exception>
    public void Save(string path) => CsvDataWriter.Write(path, this);
}
