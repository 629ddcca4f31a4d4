namespace Qpt.Reports;

/// <summary>Several results as one page: what changed, and the fidelity and the leading terms in their order.</summary>
internal static class ComparisonReport
{
    public static void Write(string path, Comparison comparison) =>
        Page.Write(path, $"Comparison of {comparison.Names.Count} results", page =>
        {
            // The two ends of a longer series may agree, whatever happened between them.
            if (comparison is { HasTarget: true, Names.Count: > 2 })
            {
                var lines = ResultSummary.Series(comparison).Skip(1).Zip(comparison.Scores);
                var best = lines.MaxBy(line => line.Second.Quoted.Value).First;
                page.Headline("Highest fidelity", $"{best[1]}, for {best[0]}");
                page.Warnings(comparison.Diagnoses);
                WriteSeries(page, comparison);
                page.Element("h2", "From the first to the last");
                WriteChanges(page, comparison, ResultSummary.Changes(comparison));
                return;
            }

            var changes = ResultSummary.Changes(comparison).ToList();
            if (comparison.FidelityChange is not null)
            {
                page.Headline(changes[1].Name, changes[1].Value);
                changes.RemoveAt(1);
            }

            page.Warnings(comparison.Diagnoses);
            WriteChanges(page, comparison, changes);
            WriteSeries(page, comparison);
        });

    private static void WriteChanges(Page page, Comparison comparison, IEnumerable<(string, string)> changes)
    {
        page.Facts([("From, to", $"{comparison.Names[0]}, {comparison.Names[^1]}"), .. changes]);
        if (comparison.ChangedTerms.Count > 0)
            page.Table(ResultSummary.TermChanges(comparison.ChangedTerms));
    }

    private static void WriteSeries(Page page, Comparison comparison)
    {
        WriteFidelities(page, comparison);
        WriteTerms(page, comparison);
    }

    private static void WriteFidelities(Page page, Comparison comparison)
    {
        page.Element("h2", "The results in their order");
        page.Element("p", "Bars are 95% intervals.");
        if (!comparison.HasTarget)
        {
            page.Facts(comparison.Names.Select((name, index) => ($"{index + 1}", name)));
            return;
        }

        VirtualZ[] phases = [.. comparison.Scores.Select(score => score.VirtualZ).OfType<VirtualZ>()];
        (string, string)[] charts =
        [
            (
                "Fidelity",
                Charts.Series(
                    Places.Of(comparison.Names),
                    [.. comparison.Scores.Select(score => (score.Quoted.Value, score.Quoted.Interval))]
                )
            ),
        ];
        page.Figures(
            phases.Length == 0
                ? charts
                :
                [
                    .. charts,
                    (
                        "With free Z rotations",
                        Charts.Series(
                            Places.Of(comparison.Names),
                            [.. phases.Select(each => (each.Fidelity, each.Interval))]
                        )
                    ),
                ]
        );
        page.Table([
            .. ResultSummary
                .Series(comparison)
                .Select((line, index) => (string[])[index == 0 ? "" : $"{index}", .. line]),
        ]);
    }

    private static void WriteTerms(Page page, Comparison comparison)
    {
        if (comparison.LeadingTerms.Count == 0)
            return;
        page.Element("h2", "The leading error terms");
        page.Element(
            "p",
            "An H term is half the angle of a rotation, in radians. An S term is the probability of a random error."
        );
        page.Figures(
            comparison.LeadingTerms.Select(term =>
                (
                    term.Name + (term.HasMoved ? ", which moved" : ""),
                    Charts.Series(
                        Places.Of(comparison.Names),
                        [.. term.Terms.Select(each => (each.Value, each.Interval))]
                    )
                )
            )
        );
    }
}
