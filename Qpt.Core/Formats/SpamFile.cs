using System.Text.Json;

namespace Qpt.Formats;

/// <summary>Reads and writes preparation and readout errors.</summary>
internal static class SpamFile
{
    private static readonly string[] Keys = ["thermal", "p1Given0", "p0Given1"];

    public static SpamModel Read(string path) => JsonInput.Read(path, Read);

    public static SpamModel Read(JsonElement root)
    {
        var qubits = root.Get("qubits").List("qubits");
        string[] UnusedOf(JsonElement qubit, int index) =>
            Unused.Keys(
                qubit,
                $"qubit {index + 1} of the SPAM file",
                [.. qubit.Pairs("qubits").Select(pair => pair.Key).Intersect(Keys, StringComparer.OrdinalIgnoreCase)]
            );
        return new(
            qubits.Select((qubit, index) => InvalidInputException.At($"qubit {index + 1}", () => ReadQubit(qubit)))
        )
        {
            Notes = [.. Unused.Keys(root, "the SPAM file", "qubits"), .. qubits.SelectMany(UnusedOf)],
        };
    }

    public static void Write(Utf8JsonWriter writer, string name, SpamModel spam)
    {
        writer.WriteStartObject(name);
        writer.WriteStartArray("qubits");
        foreach (var qubit in spam.Qubits)
        {
            writer.WriteStartObject();
            foreach (var (key, value) in Keys.Zip([qubit.Thermal, qubit.P1Given0, qubit.P0Given1]))
                writer.WriteNumber(key, value);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        writer.WriteEndObject();
    }

    private static QubitSpam ReadQubit(JsonElement qubit)
    {
        var pairs = qubit.Pairs("qubits").ToArray();
        static bool Same(string a, string b) => a.Equals(b, StringComparison.OrdinalIgnoreCase);
        double?[] values = Array.ConvertAll(Keys, key =>
            pairs.Where(pair => Same(pair.Key, key)).Select(pair => (double?)pair.Value.Number(key)).LastOrDefault()
        );

        // An absent error is zero, so a misspelled one must not pass for absent.
        if (
            values.Contains(null)
            && pairs.Select(pair => pair.Key).FirstOrDefault(name => !Keys.Any(key => Same(name, key))) is { } unknown
        )
            throw new InvalidInputException(
                $"The key \"{Messages.Excerpt(unknown)}\" is unknown; the keys are {string.Join(", ", Keys)}."
            );
        return new QubitSpam(values[0] ?? 0, values[1] ?? 0, values[2] ?? 0);
    }
}
