using Qpt.Results;

namespace Qpt.Reports;

/// <summary>The figures against a target in words, for the terminal and the report alike.</summary>
internal sealed class ScoreSummary(Score score)
{
    public string FidelityName => score.Target.Inputs == 1 ? "State fidelity" : "Process fidelity";

    public string Fidelity => WithInterval(score.Fidelity, score.Interval);

    public string? WithLoss => score.WithLoss is { } fidelity ? WithInterval(fidelity, score.IntervalWithLoss) : null;

    public static string[] TermHeadings => ["Term", "Value", "95% interval", ""];

    public static string[] TermCells(ErrorTerm term) =>
        [
            $"{term.Letter} {term.Pauli}",
            $"{term.Value, 8:F5}",
            term.Interval is var (low, high) ? $"{low, 8:F5} to {high, 8:F5}" : "-",
            term.Interval is null ? "" : (term.StandsOut ? "stands out" : "may be noise"),
        ];

    public IEnumerable<string[]> Lines()
    {
        yield return ["Target", score.Name];
        if (WithLoss is not null)
            yield return ["Fidelity with loss", WithLoss];
        yield return [FidelityName, WithLoss is null ? Fidelity : $"{Fidelity}, with the loss ignored"];
        if (score.Budget is { } budget)
        {
            var interval = score.Interval is var (low, high)
                ? (score.Averaged(low), score.Averaged(high))
                : ((double, double)?)null;
            yield return ["Average gate fidelity", WithInterval(score.Averaged(score.Fidelity), interval)];
            yield return ["Infidelity", $"{budget.Coherent:F4} coherent, {budget.Incoherent:F4} incoherent"];
        }

        // Rounded outward, the bracket stays true.
        if (score.Diamond is var (lower, upper))
            yield return
            [
                "Diamond distance",
                $"{Math.Floor(1e6 * lower) / 1e6:F6} to {Math.Ceiling(1e6 * upper) / 1e6:F6}",
            ];
    }

    /// <summary>Four decimals, or five where those would not tell the ends apart well.</summary>
    private static string WithInterval(double value, (double Low, double High)? interval)
    {
        if (interval is not var (low, high))
            return $"{value:F4}";
        return high - low < 0.001
            ? $"{value:F5} (95% interval {low:F5} to {high:F5})"
            : $"{value:F4} (95% interval {low:F4} to {high:F4})";
    }
}
