using System.Text.Json;

namespace Qpt.Formats;

/// <summary>Writes a <see cref="Comparison"/> as JSON.</summary>
internal static class ComparisonFile
{
    public static void Write(string path, Comparison comparison) => JsonOutput.Write(path, writer =>
        {
            writer.WriteString("version", ResultFile.Version);
            writer.WriteNumber("qubits", int.Log2(comparison.Scores[0].Factor.Outputs));
            if (comparison.HasTarget)
                writer.WriteString("target", comparison.Scores[0].Name);
            writer.WriteEstimate("fidelityChange", comparison.FidelityChange);
            writer.WriteEstimate("fidelityChangeAfterVirtualZ", comparison.ChangeAfterVirtualZ);
            writer.WriteObjects("changedTerms", comparison.ChangedTerms, term => WriteTerm(writer, term));
            writer.WriteObjects("leadingTerms", comparison.LeadingTerms, term => WriteTerm(writer, term));
            writer.WriteObjects("results", comparison.Names.Zip(comparison.Scores), result =>
            {
                writer.WriteString("name", result.First);
                if (comparison.HasTarget)
                    ScoreFile.Write(writer, result.Second);
                TuningFile.Write(writer, result.Second.FSim);
                LeakageFile.Write(writer, result.Second.Leakage);
            });
            ScoreFile.WriteDiagnoses(writer, comparison.Diagnoses);
        });

    private static void WriteTerm(Utf8JsonWriter writer, TermChange term)
    {
        writer.WriteString("kind", term.Terms[0].Letter);
        writer.WriteString("pauli", term.Terms[0].Pauli);
        if (term.IsBeforeGate)
            writer.WriteBoolean("beforeGate", true);
        writer.WriteNumber("value", term.Change.Value);
        writer.WriteInterval("interval", term.Change.Interval);
        writer.WriteNumbers("values", term.Terms.Select(each => each.Value));
    }
}
