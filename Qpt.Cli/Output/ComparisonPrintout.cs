namespace Qpt.Cli;

/// <summary>Prints results against each other, and draws a longer series in text.</summary>
internal static class ComparisonPrintout
{
    private const int BarWidth = 36;
    private const int TermsDrawn = 3;

    public static void Print(Terminal terminal, Comparison comparison)
    {
        terminal.Facts(ResultSummary.Changes(comparison));
        if (comparison.ChangedTerms.Count > 0)
            terminal.Section(
                "The terms that moved (H: half an angle; S: a probability):",
                ResultSummary.TermChanges(comparison.ChangedTerms)
            );
        PrintSeries(terminal, comparison);
        terminal.Warn(comparison.Diagnoses);
    }

    /// <summary>The change from the first value of a scan to its last means little, so it is left out.</summary>
    public static void PrintScan(Terminal terminal, Comparison comparison)
    {
        terminal.Facts([ResultSummary.Changes(comparison)[0], ("Experiments", string.Join("; ", comparison.Names))]);
        PrintSeries(terminal, comparison);
        terminal.Warn([.. comparison.Diagnoses.Where(diagnosis => diagnosis.Code != "notComparable")]);
    }

    private static void PrintSeries(Terminal terminal, Comparison comparison)
    {
        if (comparison.HasTarget)
            terminal.Section("Each result, with 95% intervals:", ResultSummary.Series(comparison));
        if (comparison.Names.Count <= 2)
            return;
        if (comparison.HasTarget)
            Draw(
                terminal,
                "Fidelity",
                comparison.Names,
                [.. comparison.Scores.Select(score => (score.Quoted.Value, score.Quoted.Interval))]
            );
        foreach (var term in comparison.LeadingTerms.Take(TermsDrawn))
            Draw(terminal, term.Name, comparison.Names, [.. term.Terms.Select(each => (each.Value, each.Interval))]);
    }

    private static void Draw(
        Terminal terminal,
        string title,
        IReadOnlyList<string> names,
        (double Value, (double Low, double High)? Interval)[] points
    )
    {
        double least = points.Min(point => point.Interval?.Low ?? point.Value);
        double range = Math.Max(1e-9, points.Max(point => point.Interval?.High ?? point.Value) - least);
        int Place(double value) => (int)Math.Round((BarWidth - 1) * (value - least) / range);
        string[] Line((double Value, (double Low, double High)? Interval) point, string name)
        {
            var (low, high) = point.Interval ?? (point.Value, point.Value);
            char Mark(int place) =>
                place == Place(point.Value) ? 'o' : (place >= Place(low) && place <= Place(high) ? '-' : ' ');
            return [name, $"{point.Value,8:F5}", $"|{string.Concat(Enumerable.Range(0, BarWidth).Select(Mark))}|"];
        }

        // The names give way, since a bar that was cut would mislead.
        int room = Terminal.Columns - BarWidth - 14;
        terminal.Section(
            $"{title}:",
            [.. points.Zip(names.Select(name => name.Length > room ? "…" + name[^(room - 1)..] : name), Line)]
        );
    }
}
