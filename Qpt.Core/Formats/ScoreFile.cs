using System.Text.Json;
using Qpt.Results;

namespace Qpt.Formats;

/// <summary>Writes the figures against a target, for a result file and for a comparison alike.</summary>
internal static class ScoreFile
{
    public static void WriteComparison(string path, Channel channel, Score score) => JsonOutput.Write(path, writer =>
        {
            writer.WriteString("version", ResultFile.Version);
            writer.WriteNumber("qubits", channel.Qubits);
            writer.WriteString("target", score.Name);
            writer.WriteNumber("purity", channel.Purity);
            writer.WriteNumber("unitarity", channel.Unitarity);
            writer.WriteIfPresent(
                "successProbability",
                channel.SuccessProbability < 1 ? channel.SuccessProbability : null
            );
            Write(writer, score);
            WriteDiagnoses(writer, score.Diagnoses);
        });

    public static void Write(Utf8JsonWriter writer, Score score)
    {
        writer.WriteNumber(score.Target.Inputs == 1 ? "stateFidelity" : "processFidelity", score.Fidelity);
        WriteInterval(writer, "fidelityInterval", score.Interval);
        writer.WriteIfPresent("fidelityWithLoss", score.WithLoss);
        WriteInterval(writer, "fidelityWithLossInterval", score.IntervalWithLoss);
        if (score.Diamond is var (lower, upper))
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
        writer.WriteEndObject();
        writer.WriteObjects("errorTerms", budget.Terms, term =>
        {
            writer.WriteString("kind", term.Letter);
            writer.WriteString("pauli", term.Pauli);
            writer.WriteNumber("value", term.Value);
            WriteInterval(writer, "interval", term.Interval);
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

    private static void WriteInterval(Utf8JsonWriter writer, string name, (double Low, double High)? interval)
    {
        if (interval is var (low, high))
            writer.WriteNumbers(name, [low, high]);
    }
}
