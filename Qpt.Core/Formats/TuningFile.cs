using System.Text.Json;

namespace Qpt.Formats;

/// <summary>The virtual Z rotations and the fSim angles, in a result file.</summary>
internal static class TuningFile
{
    public static void Write(Utf8JsonWriter writer, VirtualZ? phases)
    {
        if (phases is null)
            return;
        writer.WriteStartObject("virtualZ");
        foreach (var (side, angles) in new[] { ("before", phases.Before), ("after", phases.After) })
        {
            writer.WriteNumbers(side, angles.Select(angle => angle.Value));
            if (phases.Interval is null)
                continue;
            writer.WriteStartArray($"{side}Intervals");
            foreach (var (low, high) in angles.Select(angle => angle.Interval.GetValueOrDefault()))
                writer.WriteRow([low, high]);
            writer.WriteEndArray();
        }

        writer.WriteNumber("processFidelity", phases.Fidelity);
        writer.WriteInterval("fidelityInterval", phases.Interval);
        writer.WriteEndObject();
    }

    public static void Write(Utf8JsonWriter writer, FSimAngles? angles)
    {
        if (angles is null)
            return;
        writer.WriteStartObject("fsim");
        foreach (var (name, angle) in angles.Named)
            writer.WriteEstimate(name, angle);
        writer.WriteEndObject();
    }

    public static VirtualZ? ReadVirtualZ(JsonElement root, int qubits)
    {
        if (root.Find("virtualZ") is not { } phases)
            return null;
        IEnumerable<Estimate> Side(string side)
        {
            double[] values = phases.Numbers(side) ?? [];
            var intervals = phases.Find($"{side}Intervals")?.List(side);
            InvalidInputException.ThrowIf(
                values.Length != qubits || (intervals?.Length ?? qubits) != qubits,
                "\"virtualZ\" must hold one angle for each qubit."
            );
            return values.Select((value, qubit) => new Estimate(value, intervals?[qubit].AsInterval(side)));
        }

        return new VirtualZ(
            [.. Side("before"), .. Side("after")],
            phases.Get("processFidelity").Number("processFidelity"),
            phases.Interval("fidelityInterval")
        );
    }

    public static FSimAngles? ReadFSim(JsonElement root)
    {
        if (root.Find("fsim") is not { } angles)
            return null;
        Estimate? IfDefined(string name) => angles.Find(name) is null ? null : angles.Estimate(name);
        return new(
            angles.Estimate("theta"),
            angles.Estimate("phi"),
            IfDefined("zeta"),
            IfDefined("chi"),
            angles.Estimate("gamma")
        );
    }
}
