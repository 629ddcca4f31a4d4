namespace Qpt.Reports;

/// <summary>Several results as one page: what changed, and the fidelity and the leading terms in their order.</summary>
internal static class ComparisonReport
{
    public static void Write(string path, Comparison comparison) =>
        Page.Write(path, $"Comparison of {comparison.Names.Count} results", page =>
        {
            var changes = ResultSummary.Changes(comparison);
            if (comparison.FidelityChange is not null)
                page.Headline(changes[1].Name, changes[1].Value);
            page.Facts([
                ("From, to", $"{comparison.Names[0]}, {comparison.Names[^1]}"),
                .. changes.Where((_, line) => line != 1 || comparison.FidelityChange is null),
            ]);
            page.Warnings(comparison.Diagnoses);
            if (comparison.ChangedTerms.Count > 0)
                page.Table(ResultSummary.TermChanges(comparison.ChangedTerms));
            WriteFidelities(page, comparison);
            WriteTerms(page, comparison);
        });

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
