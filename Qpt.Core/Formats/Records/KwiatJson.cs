using System.Text.Json;

namespace Qpt.Formats.Records;

/// <summary>Reads the JSON of the Kwiat lab's Quantum-Tomography package.</summary>
internal static class KwiatJson
{
    public static bool IsOne(JsonElement root) => root.Find("measurement_states") is not null;

    public static TomographyData Read(string path, JsonElement root)
    {
        var states = new Dictionary<string, Bloch>();
        var (records, crosstalk) = InvalidInputException.At(path, () =>
        {
            foreach (var (name, ket) in root.Get("measurement_states").Pairs("measurement_states"))
                states[name] = ket.List("measurement_states") is [var zero, var one]
                    ? Coincidence.Projector(Amplitude(zero), Amplitude(one))
                    : throw new InvalidInputException($"The state '{Messages.Excerpt(name)}' needs two amplitudes.");
            return (root.Get("data").List("data"), root.Find("crosstalk") is { } shares ? Crosstalk(shares) : null);
        });

        var collector = new RowCollector(path, "record", new ReadOptions()) { ValueColumn = "counts" };
        return Coincidence.Collect(
            collector,
            () =>
                [
                    .. records.Select(
                        (record, index) => ReadRecord(root, record, states, collector.Position = index + 1)
                    ),
                ],
            crosstalk
        );
    }

    private static Coincidence ReadRecord(
        JsonElement root,
        JsonElement record,
        Dictionary<string, Bloch> states,
        int position
    )
    {
        Bloch State(string name) =>
            states.TryGetValue(name, out var site)
                ? site
                : throw new InvalidInputException($"'{Messages.Excerpt(name)}' is not among the measurement_states.");
        Bloch[] projectors = [.. record.Get("basis").List("basis").Select(name => State(name.Text("basis")))];
        int qubits = projectors.Length;
        double[] counts = Array.ConvertAll(record.Get("counts").List("counts"), count => count.Number("counts"));
        InvalidInputException.ThrowIf(
            counts.Length == 0 || qubits > Limits.StateQubits,
            $"A record needs counts, of up to {Limits.StateQubits} qubits."
        );

        // The first detectors of all the qubits are numbered before the second ones.
        int[]? detectors = record.Find("detectors_used")?.Indices("detectors_used", 2 * qubits);
        InvalidInputException.ThrowIf(
            detectors is not null && detectors.Length != qubits,
            "detectors_used must name one detector for each qubit."
        );
        bool hasTwo = root.Find("n_detectors_per_qubit")?.Number("n_detectors_per_qubit") > 1;
        InvalidInputException.ThrowIf(
            hasTwo && detectors is null && (root.Find("relative_efficiency") ?? root.Find("crosstalk")) is not null,
            "Efficiencies and crosstalk need detectors_used in each record."
        );
        int[] used = hasTwo ? detectors ?? [] : [];
        return new Coincidence(
            position,
            projectors,
            used.Aggregate(0, (bits, detector) => (2 * bits) + (detector / qubits)),
            counts[^1]
        )
        {
            Seconds = record.Find("integration_time")?.Number("integration_time") ?? 1,
            Efficiency =
                (record.Find("relative_intensity")?.Number("relative_intensity") ?? 1)
                * (hasTwo ? ByDetectors(root, "relative_efficiency", used) ?? 1 : 1),
            WindowNanoseconds = ByDetectors(root, "coincidence_window", used) ?? 0,
            Singles = counts.Length > qubits ? counts[..qubits] : [],
        };
    }

    /// <summary>The entry of nested lists that the detectors index; a list of one number serves them all.</summary>
    private static double? ByDetectors(JsonElement root, string key, int[] detectors)
    {
        var entry = root.Find(key);
        for (int depth = 0; entry is { ValueKind: JsonValueKind.Array } list; depth++)
        {
            int index = list.GetArrayLength() == 1 ? 0 : detectors.ElementAtOrDefault(depth);
            InvalidInputException.ThrowIf(
                index >= list.GetArrayLength(),
                $"\"{key}\" has no entry for detector {index}."
            );
            entry = list[index];
        }

        return entry?.Number(key);
    }

    /// <summary>One matrix, or one for each qubit.</summary>
    private static double[][] Crosstalk(JsonElement element)
    {
        bool isByQubit =
            element.List("crosstalk") is [var first, ..]
            && first.List("crosstalk") is [{ ValueKind: JsonValueKind.Array }, ..];
        HostMatrix[] parts = isByQubit
            ? Array.ConvertAll(element.List("crosstalk"), part => part.Matrix("crosstalk"))
            : [element.Matrix("crosstalk")];
        InvalidInputException.ThrowIf(
            parts.Sum(part => Math.Log2(part.Rows)) > Limits.StateQubits,
            "The crosstalk is for too many qubits."
        );
        var whole = parts.Aggregate((a, b) => a.Kronecker(b));
        return [.. whole.Data.Take(whole.Rows * whole.Rows).Chunk(whole.Rows)];
    }

    private static Complex Amplitude(JsonElement element) =>
        element.ValueKind == JsonValueKind.String
            ? PythonLiteral.Number(element.Text("an amplitude"))
            : element.Number("an amplitude");
}
