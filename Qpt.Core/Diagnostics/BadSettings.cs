namespace Qpt.Diagnostics;

/// <summary>Notices inputs or outcomes that are flagged too often, as from a broken source or detector.</summary>
internal static class BadSettings
{
    private const int MostNamed = 3;

    public static IEnumerable<Diagnosis> Of(BadEvents found)
    {
        var data = found.Fit.Data;
        string Input(int[] rows) => data.Rows[rows[0]].Preparation?.Label ?? "";
        string Outcome(int[] rows) =>
            $"{data.Rows[rows[0]].Outcome}{(rows.Length > 1 ? " and the rest of its basis" : "")}";
        return Clusters(found, Input, data.Scheme == Scheme.Choi ? "ancilla observable" : "preparation", "source")
            .Concat(Clusters(found, Outcome, data.ValuesAreExpectations ? "observable" : "projector", "detector"));
    }

    private static IEnumerable<Diagnosis> Clusters(
        BadEvents found,
        Func<int[], string> label,
        string kind,
        string suspect
    )
    {
        var (events, bad) = (found.All, found.Bad);
        var totals = events.CountBy(label).ToDictionary();
        return bad.Select(place => events[place])
            .GroupBy(label)
            .Where(group => found.AreClustered(group.Count(), totals[group.Key], totals.Count))
            .OrderByDescending(group => group.Count())
            .Take(MostNamed)
            .Select(group => new Diagnosis(
                Codes.BadSetting,
                $"The flagged rows cluster on the {kind} {group.Key}: {group.Count()} of its "
                    + $"{totals[group.Key]} measurements. Check that {suspect}.",
                group.SelectMany(rows => rows)
            ));
    }
}
