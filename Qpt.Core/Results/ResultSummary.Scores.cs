namespace Qpt;

/// <content>The figures against a target.</content>
public static partial class ResultSummary
{
    /// <summary>The target, then the fidelity to quote, and then the other figures, as names and values.</summary>
    public static IReadOnlyList<(string Name, string Value)> Figures(Score score) =>
        Invariantly(FiguresOf(score ?? throw new ArgumentNullException(nameof(score))));

    /// <summary>A line of headings, and then these terms of an <see cref="ErrorBudget"/>.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> Terms(IEnumerable<ErrorTerm> terms)
    {
        static string[] Cells(ErrorTerm term) =>
            [
                $"{term.Letter} {term.Pauli}",
                $"{term.Value, 8:F5}",
                term.Interval is var (low, high) ? $"{low, 8:F5} to {high, 8:F5}" : "-",
                term.Interval is null ? "" : (term.StandsOut ? "stands out" : "may be noise"),
            ];
        return Invariantly(terms.Select(Cells).Prepend(["Term", "Value", "95% interval", ""]));
    }

    private static IEnumerable<(string, string)> FiguresOf(Score score)
    {
        yield return ("Target", score.Name);
        if (score.WithLoss is { } withLoss)
            yield return ("Fidelity with loss", WithInterval(withLoss, score.IntervalWithLoss));
        yield return (
            score.Channel is null ? "State fidelity" : "Process fidelity",
            WithInterval(score.Fidelity, score.Interval)
                + (score.WithLoss is null ? "" : ", with the loss ignored")
                + (score.IsOpen ? ", which the settings do not fix" : "")
        );
        if (score.Budget is { } budget)
        {
            var interval = score.Interval is var (low, high)
                ? (score.Averaged(low), score.Averaged(high))
                : ((double, double)?)null;
            yield return ("Average gate fidelity", WithInterval(score.Averaged(score.Fidelity), interval));
            string Part(double size) => budget.Coherent + budget.Incoherent < 0.01 ? $"{size:F5}" : $"{size:F4}";
            yield return ("Infidelity", $"{Part(budget.Coherent)} coherent, {Part(budget.Incoherent)} incoherent");
        }

        // Rounded outward, the bracket stays true.
        if (score.DiamondDistance is var (lower, upper))
            yield return (
                "Diamond distance",
                $"{Math.Floor(1e6 * lower) / 1e6:F6} to {Math.Ceiling(1e6 * upper) / 1e6:F6}"
            );
    }

    /// <summary>Four decimals, or up to two more where those would not tell the ends apart well.</summary>
    private static string WithInterval(double value, (double Low, double High)? interval) =>
        interval is not var (low, high) ? $"{value:F4}"
        : high - low < 0.0001 ? $"{value:F6} (95% interval {low:F6} to {high:F6})"
        : high - low < 0.001 ? $"{value:F5} (95% interval {low:F5} to {high:F5})"
        : $"{value:F4} (95% interval {low:F4} to {high:F4})";
}
