using MathNet.Numerics;

namespace Qpt.Analysis;

/// <summary>
/// Notices flagged rows that share a preparation or an outcome, as a broken source or detector would leave.
/// </summary>
internal static class RowClusters
{
    /// <summary>The chance, over all settings of one side together, of a false alarm.</summary>
    private const double FalseAlarm = 0.002;

    private const int MostNamed = 3;

    public static IEnumerable<string> Warnings(TomographyData data, int[] flagged) =>
        flagged.Length < 3
            ? []
            :
            [
                .. Clusters(
                    data,
                    flagged,
                    row => row.Preparation?.Label ?? "",
                    data.Scheme == Scheme.Choi ? "ancilla observable" : "preparation",
                    "source"
                ),
                .. Clusters(
                    data,
                    flagged,
                    row => row.Outcome.Label,
                    data.ValuesAreExpectations ? "observable" : "projector",
                    "detector"
                ),
            ];

    private static IEnumerable<string> Clusters(
        TomographyData data,
        int[] flagged,
        Func<Measurement, string> label,
        string kind,
        string suspect
    )
    {
        var totals = data.Rows.CountBy(label).ToDictionary();
        double LogChance(int bad, int total) =>
            SpecialFunctions.BinomialLn(flagged.Length, bad)
            + SpecialFunctions.BinomialLn(data.Rows.Count - flagged.Length, total - bad)
            - SpecialFunctions.BinomialLn(data.Rows.Count, total);

        // The hypergeometric tail: so many of the setting's rows flagged, if flags fell at random.
        double Tail(int bad, int total) =>
            Enumerable
                .Range(bad, Math.Min(total, flagged.Length) - bad + 1)
                .Sum(count => Math.Exp(LogChance(count, total)));
        return flagged
            .CountBy(row => label(data.Rows[row]))
            .Where(group => group.Value >= 3 && Tail(group.Value, totals[group.Key]) * totals.Count < FalseAlarm)
            .OrderByDescending(group => group.Value)
            .Take(MostNamed)
            .Select(group =>
                $"The flagged rows cluster on the {kind} {group.Key}: "
                + $"{group.Value} of its {totals[group.Key]} rows. Check that {suspect}."
            );
    }
}
