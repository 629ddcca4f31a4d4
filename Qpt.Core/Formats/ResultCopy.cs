using System.Text.Json;
using System.Text.Json.Nodes;
using Qpt.Results;

namespace Qpt.Formats;

/// <summary>
/// Writes a result that was loaded. Its file's keys are copied, so nothing is lost, even of a later release's.
/// </summary>
internal static class ResultCopy
{
    private const string Diamond = "diamondDistance";

    /// <summary>The keys that belong to a target.</summary>
    private static readonly string[] OfTarget =
    [
        .. (
            "processFidelity stateFidelity fidelityInterval fidelityCorrection effectiveDraws rHat fidelityWithLoss "
            + "fidelityWithLossInterval averageGateFidelity errorBudget virtualZ errorTermsAfterVirtualZ errorTerms "
            + "errorTermsNote targetSignature warnings diagnostics"
        ).Split(' '),
    ];

    /// <summary>A new score takes the place of the saved one.</summary>
    public static void Write(Utf8JsonWriter writer, JsonElement saved, Score? score, JsonObject? notes)
    {
        bool keepsTarget = score is null || SavedFigures.IsSignatureOf(saved.Figure("targetSignature"), score.Factor);
        bool IsKept(string key) =>
            key == Diamond
                ? keepsTarget && score?.DiamondDistance is null
                : key != "formatVersion" && (score is null || !OfTarget.Contains(key));
        foreach (var property in saved.EnumerateObject().Where(property => IsKept(property.Name)))
        {
            writer.WritePropertyName(property.Name);
            if (property.Name == "options")
                Options(property.Value, keepsTarget ? null : score?.Name, notes).WriteTo(writer);
            else
                writer.WriteRawValue(property.Value.GetRawText(), skipInputValidation: true);
        }

        if (score is null)
            return;
        ScoreFile.Write(writer, score);
        writer.WriteNumber("targetSignature", SavedFigures.SignatureOf(score.Factor));
        ScoreFile.WriteDiagnoses(writer, score.Diagnoses);
    }

    private static JsonObject Options(JsonElement saved, string? newTarget, JsonObject? notes)
    {
        var options = JsonObject.Create(saved) ?? [];
        if (newTarget is not null)
            options["target"] = newTarget;
        foreach (var (key, note) in notes ?? [])
            options[key] = note?.DeepClone();
        return options;
    }
}
