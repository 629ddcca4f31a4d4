using System.Text;
using System.Text.Json;

namespace Qpt.Formats;

/// <summary>Writes JSON with one line for each row of numbers.</summary>
internal static class JsonOutput
{
    /// <summary>The version of result and channel files. A file of a later version is refused.</summary>
    public const int FormatVersion = 1;

#if NET9_0_OR_GREATER
    private static JsonWriterOptions Options => new() { Indented = true, NewLine = "\n" };
#else
    private static JsonWriterOptions Options => new() { Indented = true };
#endif

    public static void Write(string path, Action<Utf8JsonWriter> writeProperties) =>
        AtomicFile.Write(path, stream => Write(stream, writeProperties));

    public static void Write(Stream stream, Action<Utf8JsonWriter> writeProperties) =>
        WriteValue(stream, writer => WriteFile(writer, writeProperties));

    /// <summary>A list, each of whose items is as a whole file would be.</summary>
    public static void WriteList<T>(string path, IEnumerable<T> items, Action<Utf8JsonWriter, T> writeProperties) =>
        AtomicFile.Write(path, stream => WriteValue(stream, writer =>
            {
                writer.WriteStartArray();
                foreach (var item in items)
                    WriteFile(writer, own => writeProperties(own, item));
                writer.WriteEndArray();
            }));

    public static void WriteNumbers(this Utf8JsonWriter writer, string name, IEnumerable<double> values)
    {
        writer.WritePropertyName(name);
        writer.WriteRow(values);
    }

    public static void WriteRow(this Utf8JsonWriter writer, IEnumerable<double> values) =>
        writer.WriteRawValue($"[{string.Join(", ", values.Select(CsvDataWriter.Number))}]");

    public static void WriteInterval(this Utf8JsonWriter writer, string name, (double Low, double High)? interval)
    {
        if (interval is var (low, high))
            writer.WriteNumbers(name, [low, high]);
    }

    public static void WriteEstimate(this Utf8JsonWriter writer, string name, Estimate? estimate)
    {
        if (estimate is null)
            return;
        writer.WriteStartObject(name);
        writer.WriteNumber("value", estimate.Value);
        writer.WriteInterval("interval", estimate.Interval);
        writer.WriteEndObject();
    }

    public static void WriteIfPresent(this Utf8JsonWriter writer, string name, double? value)
    {
        if (value is { } number)
            writer.WriteNumber(name, number);
    }

    public static void WriteSuccess(this Utf8JsonWriter writer, Channel? channel) =>
        writer.WriteIfPresent(
            "successProbability",
            channel?.SuccessProbability < 1 ? channel.SuccessProbability : null
        );

    /// <summary>A list with one object for each item.</summary>
    public static void WriteObjects<T>(
        this Utf8JsonWriter writer,
        string name,
        IEnumerable<T> items,
        Action<T> writeProperties
    )
    {
        writer.WriteStartArray(name);
        foreach (var item in items)
        {
            writer.WriteStartObject();
            writeProperties(item);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    public static void WriteMatrix(this Utf8JsonWriter writer, string name, HostMatrix matrix)
    {
        writer.WriteStartObject(name);
        WriteParts(writer, matrix);
    }

    public static void WriteMatrices(this Utf8JsonWriter writer, string name, IEnumerable<HostMatrix> matrices)
    {
        writer.WriteStartArray(name);
        foreach (var matrix in matrices)
        {
            writer.WriteStartObject();
            WriteParts(writer, matrix);
        }

        writer.WriteEndArray();
    }

    private static void WriteValue(Stream stream, Action<Utf8JsonWriter> write)
    {
        using (var writer = new Utf8JsonWriter(stream, Options))
            write(writer);
        stream.WriteByte((byte)'\n');
    }

    private static void WriteFile(Utf8JsonWriter writer, Action<Utf8JsonWriter> writeProperties)
    {
        writer.WriteStartObject();
        writer.WriteNumber("formatVersion", FormatVersion);
        writeProperties(writer);
        writer.WriteEndObject();
    }

    private static void WriteParts(Utf8JsonWriter writer, HostMatrix matrix)
    {
        byte[] indent = Encoding.ASCII.GetBytes($"\n{new string(' ', 2 * (writer.CurrentDepth + 1))}[");
        var line = new byte[indent.Length + (26 * matrix.Columns)];
        indent.CopyTo(line, 0);
        for (int part = 0; part < 2; part++)
        {
            writer.WriteStartArray(part == 0 ? "real" : "imag");
            for (int row = 0; row < matrix.Rows; row++)
            {
                int length = indent.Length;
                int start = ((part * matrix.Rows) + row) * matrix.Columns;
                foreach (double value in matrix.Data.AsSpan(start, matrix.Columns))
                {
                    value.TryFormat(line.AsSpan(length), out int written, "R", CultureInfo.InvariantCulture);
                    line[length + written] = (byte)',';
                    length += written + 1;
                }

                line[length - 1] = (byte)']';
                writer.WriteRawValue(line.AsSpan(0, length), skipInputValidation: true);
                if (writer.BytesPending > 1 << 20)
                    writer.Flush();
            }

            writer.WriteEndArray();
        }

        writer.WriteEndObject();
    }
}
