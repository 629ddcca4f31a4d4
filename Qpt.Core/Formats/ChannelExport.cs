namespace Qpt.Formats;

/// <summary>Writes a state, or one representation of a channel, as JSON, CSV or NumPy's <c>.npy</c>.</summary>
internal static class ChannelExport
{
    public static void Save(Channel channel, string path, Representation representation, Convention convention)
    {
        string extension = Extension(path);
        bool isList = representation == Representation.Kraus;
        bool isReal = representation == Representation.TransferMatrix;
        if (isList && extension == ".json" && channel.Factor.Order > Limits.DenseOrder && convention == Convention.Qpt)
        {
            // From five qubits on, the depolarising part stays a weight: as operators it would fill gigabytes.
            WriteJson(path, channel, convention, writer => ResultFile.WriteKraus(writer, channel.Factor));
            return;
        }

        HostMatrix[] matrices = isList
            ? Representations.Kraus(channel.Factor, convention)
            : [Representations.Matrix(channel.Factor, representation, convention)];
        if (extension == ".csv")
            AtomicFile.WriteText(path, writer => WriteCsv(writer, matrices, isList));
        else if (extension == ".npy")
            NpyFile.Write(path, matrices, isList ? matrices.Length : null, matrices[0].Rows, isReal);
        else if (isList)
            WriteJson(path, channel, convention, writer =>
                writer.WriteMatrices(EnumNames.Of(representation), matrices)
            );
        else
            WriteJson(path, channel, convention, writer =>
                writer.WriteMatrix(EnumNames.Of(representation), matrices[0])
            );
    }

    public static void Save(QuantumState state, string path, Convention convention)
    {
        var (extension, rho) = (Extension(path), state.InQubitOrder(convention).DensityMatrix().ToHost());
        if (extension == ".csv")
            AtomicFile.WriteText(path, writer => WriteCsv(writer, [rho], isList: false));
        else if (extension == ".npy")
            NpyFile.Write(path, [rho], count: null, rho.Rows, isReal: false);
        else
            JsonOutput.Write(path, writer =>
            {
                writer.WriteNumber("qubits", state.Qubits);
                writer.WriteString("convention", EnumNames.Of(convention));
                writer.WriteMatrix("rho", rho);
            });
    }

    private static string Extension(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        InvalidInputException.ThrowIf(
            extension is not (".json" or ".csv" or ".npy"),
            $"{path}: The name must end in .json, .csv or .npy, which chooses the format."
        );
        return extension;
    }

    private static void WriteJson(
        string path,
        Channel channel,
        Convention convention,
        Action<System.Text.Json.Utf8JsonWriter> writeMatrices
    ) => JsonOutput.Write(path, writer =>
        {
            writer.WriteNumber("qubits", channel.Qubits);
            writer.WriteString("convention", EnumNames.Of(convention));
            writer.WriteSuccess(channel);
            writer.WriteEstimate(LeakageFile.Key, channel.IsLeaky ? new(channel.Leakage, null) : null);
            writeMatrices(writer);
        });

    private static void WriteCsv(TextWriter writer, HostMatrix[] matrices, bool isList)
    {
        writer.WriteLine($"{(isList ? "operator," : "")}row,column,real,imag");
        foreach (var (index, matrix) in matrices.Index())
        {
            for (int entry = 0; entry < matrix.Rows * matrix.Rows; entry++)
            {
                var (row, column) = Math.DivRem(entry, matrix.Rows);
                writer.WriteLine(
                    $"{(isList ? $"{index}," : "")}{row},{column},{CsvDataWriter.Number(matrix[row, column].Real)},"
                        + $"{CsvDataWriter.Number(matrix[row, column].Imaginary)}"
                );
            }
        }
    }
}
