using System.Globalization;
using System.Text.Json;
using Qpt.Numerics;

namespace Qpt.Formats;

/// <summary>
/// Reads the records of qiskit-experiments' tomography, from <c>ExperimentData.data()</c> or a raw <c>Result</c>.
/// </summary>
/// <remarks>Each record gives one row for each outcome, in binary order with qubit 0 as the leftmost letter.</remarks>
internal static class QiskitReader
{
    private const string FourStates = "HVDR";

    /// <summary>The outcomes 0 and 1 of Z, X and Y, which are also the six input states.</summary>
    private const string SixStates = "HVDARL";

    private const int MostBits = 1 << 16;

    public static bool IsRecord(JsonElement record) => Metadata(record)?.Find("m_idx") is not null;

    public static TomographyData Read(string path, JsonElement[] records)
    {
        var collector = new RowCollector(path, "record");
        return collector.Collect(() =>
        {
            var inputs = new int[]?[records.Length];
            for (collector.Position = 1; collector.Position <= records.Length; collector.Position++)
                inputs[collector.Position - 1] = Metadata(records[collector.Position - 1])
                    ?.Find("p_idx")
                    ?.Indices("p_idx", SixStates.Length);

            // The file does not name its basis, but nobody samples the six states without ever drawing R or L.
            string alphabet = inputs.Any(input => input?.Any(index => index >= FourStates.Length) == true)
                ? SixStates
                : FourStates;
            int empty = 0;
            foreach (var (index, record) in records.Index().Where(item => IsRecord(item.Item)))
            {
                collector.Position = index + 1;
                var input = inputs[index] is { Length: > 0 } indices
                    ? collector.Word(string.Concat(indices.Select(letter => alphabet[letter])), false)
                    : null;
                empty += ReadRecord(record, input, collector) ? 0 : 1;
            }

            collector.NoteSkipped(empty, "no shots");
            collector.NoteSkipped(records.Count(record => !IsRecord(record)), "no m_idx");
        });
    }

    private static JsonElement? Metadata(JsonElement record) =>
        record.Find("metadata") ?? record.Find("header")?.Find("metadata");

    private static bool ReadRecord(JsonElement record, Setting? input, RowCollector collector)
    {
        var metadata = Metadata(record)!.Value;
        int[] bases = metadata.Get("m_idx").Indices("m_idx", 3);
        int[] bits = metadata.Find("clbits")?.Indices("clbits", MostBits) ?? [.. Enumerable.Range(0, bases.Length)];
        InvalidInputException.ThrowIf(
            bases.Length is 0 or > Limits.StateQubits,
            $"m_idx must name 1 to {Limits.StateQubits} qubits, but names {bases.Length}."
        );
        InvalidInputException.ThrowIf(
            bits.Distinct().Count() != bases.Length || bits.Length != bases.Length,
            "clbits must name one distinct bit for each entry of m_idx."
        );

        var counts = new double[1 << bases.Length];
        foreach (
            var (key, count) in (record.Find("counts") ?? record.Find("data")?.Find("counts"))?.Pairs("counts") ?? []
        )
            counts[Outcome(key, bits)] += count.Number("counts");
        double shots = record.Find("shots")?.Number("shots") ?? counts.Sum();
        if (Array.TrueForAll(counts, count => count == 0))
            return false;
        InvalidInputException.ThrowIf(shots <= 0, "The record has counts, but its shots are not above zero.");

        for (int outcome = 0; outcome < counts.Length; outcome++)
        {
            string word = string.Concat(
                bases.Select((basis, qubit) => SixStates[(2 * basis) + ((outcome >> (bases.Length - 1 - qubit)) & 1)])
            );
            collector.Add(new Measurement(input, collector.Word(word, false), counts[outcome] / shots, shots));
        }

        return true;
    }

    /// <summary>
    /// The chosen bits of a key, in which bit 0 is rightmost, with the first chosen one most significant.
    /// </summary>
    private static int Outcome(string key, int[] bits)
    {
        bool isHex = key.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        string digits = isHex
            ? key[2..]
            : key.Replace(" ", "", StringComparison.Ordinal).Replace("_", "", StringComparison.Ordinal);
        InvalidInputException.ThrowIf(
            digits.Length == 0 || !digits.All(c => isHex ? char.IsAsciiHexDigit(c) : c is '0' or '1'),
            $"The count key '{Messages.Excerpt(key)}' is neither binary nor hexadecimal."
        );
        InvalidInputException.ThrowIf(
            !isHex && bits.Max() >= digits.Length,
            $"The count key '{Messages.Excerpt(key)}' has no bit {bits.Max()}."
        );
        int width = isHex ? 4 : 1;
        int Bit(int bit) =>
            bit / width >= digits.Length
                ? 0
                : (
                    int.Parse(
                        digits.AsSpan(digits.Length - 1 - (bit / width), 1),
                        NumberStyles.HexNumber,
                        CultureInfo.InvariantCulture
                    ) >> (bit % width)
                ) & 1;
        return bits.Aggregate(0, (outcome, bit) => (2 * outcome) + Bit(bit));
    }
}
