using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Qpt.Diagnostics;

/// <summary>Notices counts, frequencies or percentages in the wrong column, and shots that are too few.</summary>
internal static class ScaleCheck
{
    /// <summary>
    /// A typical value this many times the most that it could be is no frequency. Corruption does not get there.
    /// </summary>
    private const double TooLarge = 2.5;

    /// <summary>Totals that exceed their shots by less than this hardly move a fidelity.</summary>
    private const double SmallestExcess = 0.005;

    private const double FalseAlarm = 0.001;

    public static IEnumerable<Diagnosis> Of(TomographyData data, int[] flagged) =>
        Fault(data) is { } fault ? [new(Codes.Scale, $"The column '{data.ValueColumn}' {fault}")]
        : data.HasShots ? OfTotals(data, flagged)
        : [];

    /// <summary>
    /// Whether the outcomes of a basis add up to more than their shots too often for chance. Bad rows may all err
    /// upwards, so a basis that holds one is left out.
    /// </summary>
    private static IEnumerable<Diagnosis> OfTotals(TomographyData data, int[] flaggedRows)
    {
        var flagged = flaggedRows.ToHashSet();
        double[] excesses =
        [
            .. data
                .AllCircuits.Where(circuit => !circuit.Rows.Any(flagged.Contains))
                .Select(circuit => circuit.Rows.Sum(row => data.Rows[row].Value) - 1),
        ];
        int others = excesses.Count(excess => excess <= SmallestExcess);
        if (excesses.Length == 0 || Binomial.CDF(0.5, excesses.Length, others) > FalseAlarm)
            yield break;
        yield return new Diagnosis(
            Codes.Scale,
            Messages.Invariant(
                $"The outcomes of a basis add up to about {100 * (1 + excesses.Median()):F1}% of their shots. "
                    + $"Check the shots, or subtract the background."
            )
        );
    }

    private static string? Fault(TomographyData data)
    {
        if (data.ValuesAreCounts)
            return null;

        // Most outcomes of an ideal gate can be zero, so the typical one is taken among the others.
        double high = RobustSpread.UpperQuartile([.. data.Rows.Select(row => row.Value).Where(value => value != 0)]);
        if (high > TooLarge)
        {
            return Messages.Invariant(
                $"has values of {high:G3} and more in a quarter of its rows, but a frequency or an "
                    + $"expectation is at most 1. If they are counts, name it counts. If they are percentages, add % "
                    + $"signs or divide by 100."
            );
        }

        double[] counts =
        [
            .. data
                .Rows.Select(row =>
                    data.ValuesAreExpectations ? (1 + row.Value) / 2 * row.Shots : row.Value * row.Shots
                )
                .OfType<double>()
                .Where(count => Math.Abs(count) > 1e-6),
        ];
        int fractions = counts.Count(count => Math.Abs(count) < TooLarge && Math.Abs(count - Math.Round(count)) > 1e-4);
        bool haveManyShots = data.Rows[0].Shots > TooLarge * (1 << data.Qubits);
        return
            haveManyShots
            && 4 * fractions > 3 * counts.Length
            && counts.Count(count => count > TooLarge) <= counts.Length / 20
            ? "gives fractions of one count. If it holds frequencies, name it value."
            : null;
    }
}
