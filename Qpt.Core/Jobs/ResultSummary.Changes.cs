namespace Qpt;

/// <content>A comparison in words.</content>
public static partial class ResultSummary
{
    /// <summary>The target, and what changed from the first result to the last, as names and values.</summary>
    public static IReadOnlyList<(string Name, string Value)> Changes(Comparison comparison) =>
        Invariantly(ChangesOf(comparison ?? throw new ArgumentNullException(nameof(comparison))));

    /// <summary>A line of headings, and then each result's fidelities.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> Series(Comparison comparison)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        static string[] Cells(string name, Score score) =>
            [
                name,
                Scaled(score.Quoted, 1, "F4"),
                score.VirtualZ is { } phases ? Scaled(new(phases.Fidelity, phases.Interval), 1, "F4") : "-",
            ];
        return Invariantly(
            comparison.Names.Zip(comparison.Scores, Cells).Prepend(["Result", "Fidelity", "With free Z rotations"])
        );
    }

    /// <summary>A line of headings, and then each term's first and last values, and its change.</summary>
    public static IReadOnlyList<IReadOnlyList<string>> TermChanges(IEnumerable<TermChange> terms)
    {
        static string[] Cells(TermChange term) =>
            [term.Name, $"{term.Terms[0].Value,8:F5}", $"{term.Terms[^1].Value,8:F5}", PlusMinus(term.Change)];
        return Invariantly(terms.Select(Cells).Prepend(["Term", "First", "Last", "Change"]));
    }

    private static IEnumerable<(string, string)> ChangesOf(Comparison comparison)
    {
        static string Verdict(Estimate change) =>
            WithInterval(change.Value, change.Interval)
            + change.Interval switch
            {
                null => "",
                ( > 0, _) => ": better",
                (_, < 0) => ": worse",
                _ => ": within the noise",
            };
        string name = comparison.Scores[0].Name;
        string lack = $"none was given or is shared by all, so there is no fidelity; the terms are against {name}";
        yield return ("Target", comparison.HasTarget ? name : lack);
        if (comparison.FidelityChange is { } whole)
            yield return ("Change in fidelity", Verdict(whole));
        if (comparison.ChangeAfterVirtualZ is { } rotated)
            yield return ("With free Z rotations", Verdict(rotated));
        yield return (
            "Terms that moved",
            comparison.ChangedTerms is { Count: > 0 } moved ? string.Join(", ", moved.Select(term => term.Name))
            : comparison.LeadingTerms.Any(term => term.Change.Interval is not null) ? "none, beyond the noise"
            : "not known"
        );
    }
}
