using System.Text.Json;

namespace Qpt.Formats;

/// <summary>The apparatus, and the fit at each depth, in a result file.</summary>
internal static class ApparatusFile
{
    private const string Preparation = "preparation";

    private static readonly string[] ThirdLevelKeys = ["p2Given0", "p2Given1", "p0Given2", "p1Given2"];

    public static void Write(Utf8JsonWriter writer, Reconstruction fit)
    {
        static FittedQubit Given(QubitSpam qubit) =>
            new(new(qubit.Thermal, null), new(qubit.P1Given0, null), new(qubit.P0Given1, null));
        bool isFitted = fit.Apparatus == ApparatusKind.Fitted;
        writer.WriteStartObject("apparatus");
        writer.WriteString("kind", EnumNames.Of(fit.Apparatus));
        writer.WriteObjects(
            "qubits",
            isFitted ? fit.FittedQubits : fit.Options.Spam?.Qubits.Select(Given) ?? [],
            qubit =>
            {
                Write(writer, ("thermal", qubit.Thermal), ("p1Given0", qubit.P1Given0), ("p0Given1", qubit.P0Given1));
                Write(writer, [.. ThirdLevelKeys.Zip(qubit.ThirdLevel?.Errors ?? [])]);
                writer.WriteObjects("crosstalk", qubit.Crosstalk, other =>
                {
                    writer.WriteNumber("from", other.From);
                    Write(writer, ("p1Given0", other.P1Given0), ("p0Given1", other.P0Given1));
                });
                writer.WriteObjects("pulses", qubit.Pulses, pulse =>
                {
                    writer.WriteString("name", pulse.Name);
                    writer.WriteString("side", pulse.IsPreparation ? Preparation : "measurement");
                    Write(writer, ("tilt", pulse.Tilt), ("turn", pulse.Turn), ("shrink", pulse.Shrink));
                });
            }
        );
        writer.WriteEndObject();
        if (fit.Depths.Count == 0)
            return;
        writer.WriteObjects("depths", fit.Depths, depth =>
        {
            writer.WriteNumber("repeats", depth.Repeats);
            writer.WriteNumber("mostRepeats", depth.MostRepeats);
            writer.WriteNumber("circuits", depth.Circuits);
            writer.WriteNumber("flagged", depth.Flagged);
            writer.WriteIfPresent("misfit", depth.Misfit);
            writer.WriteIfPresent("measuredSurvival", depth.MeasuredSurvival);
            writer.WriteIfPresent("fittedSurvival", depth.FittedSurvival);
            writer.WriteIfPresent("measuredLeaked", depth.MeasuredLeaked);
            writer.WriteIfPresent("fittedLeaked", depth.FittedLeaked);
        });
    }

    /// <summary>Files of earlier releases do not name the kind, but hold any errors that were known.</summary>
    public static (ApparatusKind Kind, FittedQubit[] Qubits) Read(JsonElement root, bool hasKnownErrors)
    {
        if (root.Find("apparatus") is not { } apparatus)
            return (hasKnownErrors ? ApparatusKind.Known : ApparatusKind.Ideal, []);
        var kind = apparatus.Choice<ApparatusKind>("kind");
        return (kind, kind == ApparatusKind.Fitted ? Each(apparatus, "qubits", ReadQubit) : []);
    }

    public static DepthFit[] ReadDepths(JsonElement root) => Each(root, "depths", depth => new DepthFit
    {
        Repeats = depth.Whole("repeats"),
        MostRepeats = depth.Whole("mostRepeats"),
        Circuits = depth.Whole("circuits"),
        Flagged = depth.Whole("flagged"),
        Misfit = depth.Figure("misfit"),
        MeasuredSurvival = depth.Figure("measuredSurvival"),
        FittedSurvival = depth.Figure("fittedSurvival"),
        MeasuredLeaked = depth.Figure("measuredLeaked"),
        FittedLeaked = depth.Figure("fittedLeaked"),
    });

    private static void Write(Utf8JsonWriter writer, params (string Key, Estimate Estimate)[] entries)
    {
        foreach (var (key, estimate) in entries)
            writer.WriteEstimate(key, estimate);
    }

    private static FittedQubit ReadQubit(JsonElement qubit) =>
        new(qubit.Estimate("thermal"), qubit.Estimate("p1Given0"), qubit.Estimate("p0Given1"))
        {
            ThirdLevel = qubit.Find(ThirdLevelKeys[0]) is null
                ? null
                : new([.. ThirdLevelKeys.Select(key => qubit.Estimate(key))]),
            Crosstalk = Each(qubit, "crosstalk", other => new ReadoutCrosstalk(
                other.Whole("from"),
                other.Estimate("p1Given0"),
                other.Estimate("p0Given1")
            )),
            Pulses = Each(qubit, "pulses", pulse => new PulseError(
                pulse.Get("name").Text("name"),
                pulse.Get("side").Text("side") == Preparation,
                pulse.Estimate("tilt"),
                pulse.Estimate("turn"),
                pulse.Estimate("shrink")
            )),
        };

    private static T[] Each<T>(JsonElement parent, string key, Converter<JsonElement, T> read) =>
        Array.ConvertAll(parent.Find(key)?.List(key) ?? [], read);
}
