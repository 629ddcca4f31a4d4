using System.Text;
using Qpt.Kernels;
using Qpt.Quantum;
using Qpt.Runtime;

namespace Qpt.Formats;

/// <summary>Writes one representation of a channel as JSON, CSV or NumPy's <c>.npy</c>.</summary>
internal static class ChannelExport
{
    public static void Save(Channel channel, string path, Representation representation, Convention convention)
    {
        ArgumentNullException.ThrowIfNull(path);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        InvalidInputException.ThrowIf(
            extension is not (".json" or ".csv" or ".npy"),
            $"{path}: The name must end in .json, .csv or .npy, which chooses the format."
        );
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
            AtomicFile.Write(path, stream => WriteNpy(stream, matrices, isList, isReal));
        else if (isList)
            WriteJson(path, channel, convention, writer => writer.WriteMatrices(Names.Of(representation), matrices));
        else
            WriteJson(path, channel, convention, writer => writer.WriteMatrix(Names.Of(representation), matrices[0]));
    }

    private static void WriteJson(
        string path,
        Channel channel,
        Convention convention,
        Action<System.Text.Json.Utf8JsonWriter> writeMatrices
    ) => JsonOutput.Write(path, writer =>
        {
            writer.WriteNumber("qubits", channel.Qubits);
            writer.WriteString("convention", Names.Of(convention));
            writer.WriteIfPresent(
                "successProbability",
                channel.SuccessProbability < 1 ? channel.SuccessProbability : null
            );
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

    /// <summary>
    /// Version 1.0 of the format: a magic string, a header padded to a multiple of 64 bytes, and the entries by rows.
    /// </summary>
    private static void WriteNpy(Stream stream, HostMatrix[] matrices, bool isList, bool isReal)
    {
        int order = matrices[0].Rows;
        byte[] magic = [0x93, .. "NUMPY"u8, 1, 0];
        string header =
            $"{{'descr': '{(isReal ? "<f8" : "<c16")}', 'fortran_order': False, 'shape': "
            + $"({(isList ? $"{matrices.Length}, " : "")}{order}, {order}), }}";
        header = header.PadRight(header.Length + 63 - ((magic.Length + sizeof(ushort) + header.Length) % 64)) + "\n";
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(magic);
        writer.Write((ushort)header.Length);
        writer.Write(header.AsSpan());
        foreach (var matrix in matrices)
        {
            for (int entry = 0; entry < order * order; entry++)
            {
                writer.Write(matrix.Data[entry]);
                if (!isReal)
                    writer.Write(matrix.Data[entry + (order * order)]);
            }
        }
    }
}
