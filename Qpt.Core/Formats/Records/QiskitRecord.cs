using System.Text.Json;

namespace Qpt.Formats.Records;

/// <summary>One circuit's results, in any of the wrappings that Qiskit saves them in.</summary>
/// <param name="Metadata">The circuit's own metadata.</param>
/// <param name="Counts">The counts of each outcome, in which bit 0 is the least significant.</param>
/// <param name="Bits">The number of bits, if the keys show it.</param>
/// <param name="Shots">The shots, if they are given.</param>
internal sealed record QiskitRecord(
    JsonElement Metadata,
    (BigInteger Outcome, double Count)[] Counts,
    int? Bits,
    double? Shots
)
{
    private const int MostBits = 1 << 16;

    /// <summary>The physical qubits that the nearest parallel experiment around this one gave it, if any did.</summary>
    public int[]? Qubits { get; private init; }

    public static bool IsOne(JsonElement element) =>
        FindMetadata(element) is not null
        && (element.Find("counts") ?? element.Find("data") ?? element.Find("shots")) is not null;

    public static QiskitRecord Read(JsonElement element)
    {
        var metadata = FindMetadata(element).GetValueOrDefault();
        double? shots = element.Find("shots")?.Number("shots");
        if (element.Find("data")?.Unwrapped().Find("fields") is { } registers)
            return FromRegisters(metadata, registers, element.Get("data").Unwrapped().Find("field_names"));

        var pairs = (element.Find("counts") ?? element.Find("data")?.Find("counts"))?.Pairs("counts") ?? [];
        var counts = pairs.Select(pair => (Key: ParseKey(pair.Key), Count: pair.Value.Number("counts"))).ToArray();
        return new QiskitRecord(
            metadata,
            Array.ConvertAll(counts, count => (count.Key.Outcome, count.Count)),
            counts.Min(count => count.Key.Bits),
            shots
        );
    }

    /// <summary>
    /// The experiments inside a batch or a parallel one, each with its own bits and its place; or else this one.
    /// </summary>
    public IEnumerable<(string Place, QiskitRecord Record)> Components(string place = "")
    {
        if (Metadata.Find("composite_metadata")?.List("composite_metadata") is not { } parts)
            return [(place, this)];
        int[] indices = Metadata.Get("composite_index").Indices("composite_index", MostBits);
        var bits = Metadata.Find("composite_clbits")?.List("composite_clbits");
        var qubits = Metadata.Find("composite_qubits")?.List("composite_qubits");
        InvalidInputException.ThrowIf(
            new[] { indices.Length, bits?.Length, qubits?.Length }.OfType<int>().Any(length => length != parts.Length),
            "The composite metadata's lists differ in length."
        );
        return parts.SelectMany(
            (part, index) =>
            {
                var inner = bits is null ? this : Select(bits[index].Indices("composite_clbits", MostBits));
                int[]? own = qubits?[index].Indices("composite_qubits", MostBits);
                return (inner with { Metadata = part, Qubits = own ?? Qubits }).Components($"{place}/{indices[index]}");
            }
        );
    }

    public int[]? FindBits(string key) => Metadata.Find(key)?.Indices(key, MostBits);

    /// <summary>The chosen bits of an outcome, with the first chosen one most significant.</summary>
    public int Value(BigInteger outcome, int[] bits)
    {
        InvalidInputException.ThrowIf(
            bits.Length > 0 && bits.Max() >= Bits,
            $"A count's key has no bit {bits.DefaultIfEmpty().Max()}."
        );
        return bits.Aggregate(0, (value, bit) => (2 * value) + ((outcome >> bit).IsEven ? 0 : 1));
    }

    /// <summary>
    /// Aer puts its own metadata beside the circuit's, and the runtime puts the circuit's inside its own.
    /// </summary>
    private static JsonElement? FindMetadata(JsonElement record)
    {
        JsonElement?[] places =
        [
            record.Find("metadata"),
            record.Find("header")?.Find("metadata"),
            record.Find("metadata")?.Find("circuit_metadata"),
        ];
        return places.FirstOrDefault(place =>
            (place?.Find("m_idx") ?? place?.Find("composite_metadata") ?? place?.Find("state_label")) is not null
        );
    }

    private static (BigInteger Outcome, int? Bits) ParseKey(string key)
    {
        bool isHex = key.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        string digits = isHex
            ? key[2..]
            : key.Replace(" ", "", StringComparison.Ordinal).Replace("_", "", StringComparison.Ordinal);
        bool isValid =
            digits.Length is > 0 and <= MostBits && digits.All(c => isHex ? char.IsAsciiHexDigit(c) : c is '0' or '1');
        InvalidInputException.ThrowIf(
            !isValid,
            $"The count key '{Messages.Excerpt(key)}' is neither binary nor hexadecimal."
        );
        return (
            BigInteger.Parse(
                $"0{digits}",
                isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.AllowBinarySpecifier,
                CultureInfo.InvariantCulture
            ),
            isHex ? null : digits.Length
        );
    }

    /// <summary>A sampler keeps each shot of each register. The first register has the lowest bits.</summary>
    private static QiskitRecord FromRegisters(JsonElement metadata, JsonElement registers, JsonElement? names)
    {
        // The keys of a JSON object may have been sorted, so the list of names gives the order.
        string[] order = [.. (names?.List("field_names") ?? []).Select(name => name.Text("field_names"))];
        BigInteger[]? shots = null;
        int width = 0;
        foreach (var (name, register) in registers.Pairs("fields").OrderBy(pair => Array.IndexOf(order, pair.Key)))
        {
            var outcomes = NumpyBits.Read(register.Unwrapped().Get("array").Unwrapped().Text("array"));
            InvalidInputException.ThrowIf(
                shots is not null && shots.Length != outcomes.Length,
                $"The register {Messages.Excerpt(name)} has another number of shots than the first."
            );
            shots = shots is null ? outcomes : [.. shots.Zip(outcomes, (low, high) => low | (high << width))];
            width += (int)Math.Clamp(register.Unwrapped().Get("num_bits").Number("num_bits"), 0, MostBits);
        }

        return new QiskitRecord(
            metadata,
            [.. (shots ?? []).CountBy(outcome => outcome).Select(count => (count.Key, (double)count.Value))],
            width,
            shots?.Length
        );
    }

    private QiskitRecord Select(int[] bits)
    {
        InvalidInputException.ThrowIf(
            bits.Length > 0 && bits.Max() >= Bits,
            $"A count's key has no bit {bits.DefaultIfEmpty().Max()}."
        );
        BigInteger Picked(BigInteger outcome) =>
            bits.Select((bit, place) => ((outcome >> bit) & 1) << place).Aggregate(BigInteger.Zero, BigInteger.Add);
        return this with
        {
            Counts = Array.ConvertAll(Counts, count => (Picked(count.Outcome), count.Count)),
            Bits = bits.Length,
        };
    }
}
