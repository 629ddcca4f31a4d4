using System.Text.Json;

namespace Qpt.Formats;

/// <summary>Writes the figures against a target, for a result file and for a comparison alike.</summary>
internal static class ScoreFile
{
    public static void WriteComparison(string path, Score score) => JsonOutput.Write(path, writer =>
        {
            writer.WriteString("version", ResultFile.Version);
            writer.WriteNumber("qubits", int.Log2(score.Factor.Outputs));
            writer.WriteString("target", score.Name);
            writer.WriteIfPresent("purity", score.Channel?.Purity);
            writer.WriteIfPresent("unitarity", score.Channel?.Unitarity);
            writer.WriteSuccess(score.Channel);
            Write(writer, score);
            TuningFile.Write(writer, score.FSim);
            LeakageFile.Write(writer, score.Leakage);
            WriteDiagnoses(writer, score.Diagnoses);
        });

    public static void Write(Utf8JsonWriter writer, Score score)
    {
        writer.WriteNumber(score.Factor.Inputs == 1 ? "stateFidelity" : "processFidelity", score.Fidelity);
        writer.WriteInterval("fidelityInterval", score.Interval);
        writer.WriteIfPresent("fidelityCorrection", score.Correction);
        writer.WriteIfPresent("effectiveDraws", score.EffectiveDraws);
        writer.WriteIfPresent("rHat", score.RHat);
        writer.WriteIfPresent("fidelityWithLoss", score.WithLoss);
        writer.WriteInterval("fidelityWithLossInterval", score.IntervalWithLoss);
        if (score.DiamondDistance is var (lower, upper))
        {
            writer.WriteStartObject("diamondDistance");
            writer.WriteNumber("lower", lower);
            writer.WriteNumber("upper", upper);
            writer.WriteEndObject();
        }

        if (score.Budget is not { } budget)
            return;
        writer.WriteNumber("averageGateFidelity", score.Averaged(score.Fidelity));
        writer.WriteStartObject("errorBudget");
        writer.WriteNumber("coherent", budget.Coherent);
        writer.WriteNumber("incoherent", budget.Incoherent);
        writer.WriteInterval("incoherentInterval", budget.IncoherentInterval);
        writer.WriteEndObject();
        TuningFile.Write(writer, score.VirtualZ);
        writer.WriteBoolean("errorTermsAfterVirtualZ", budget.IsAfterVirtualZ);
        writer.WriteObjects("errorTerms", budget.Terms, term =>
        {
            writer.WriteString("kind", term.Letter);
            writer.WriteString("pauli", term.Pauli);
            writer.WriteNumber("value", term.Value);
            writer.WriteInterval("interval", term.Interval);
            if (term.Interval is not null)
                writer.WriteBoolean("standsOut", term.StandsOut);
        });
        if (budget.Note is not null)
            writer.WriteString("errorTermsNote", budget.Note);
    }

    public static void WriteDiagnoses(Utf8JsonWriter writer, IReadOnlyList<Diagnosis> diagnoses)
    {
        writer.WriteStartArray("warnings");
        foreach (var diagnosis in diagnoses)
            writer.WriteStringValue(diagnosis.Message);
        writer.WriteEndArray();
        writer.WriteObjects("diagnostics", diagnoses, diagnosis =>
        {
            writer.WriteString("code", diagnosis.Code);
            writer.WriteString("message", diagnosis.Message);
            writer.WriteNumbers("rows", diagnosis.Rows.Select(row => (double)row));
        });
    }
}
