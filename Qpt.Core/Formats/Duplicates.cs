using MathNet.Numerics;

namespace Qpt.Formats;

/// <summary>
/// Finds circuits and rows that were pasted in again. Honest repeats seldom give the very same counts.
/// </summary>
internal static class Duplicates
{
    private const double FalseAlarm = 1e-4;

    /// <summary>Where repeats agree more often than this, their agreement shows nothing.</summary>
    private const double NearlyCertain = 0.5;

    /// <summary>Frequencies without shots are taken to have about so many.</summary>
    private const double AssumedShots = 1000;

    /// <summary>The rows of the copies, in ascending order.</summary>
    public static int[] Find(TomographyData data)
    {
        List<(int[] Rows, bool IsSame, double Chance)> repeats = [];
        var settings = data.Events(data.AllCircuits)
            .GroupBy(rows => (data.Rows[rows[0]].Preparation, data.Rows[rows[0]].Outcome, data.Rows[rows[0]].Repeats));
        foreach (var setting in settings.Where(events => events.Skip(1).Any()))
        {
            HashSet<string> seen = [];
            foreach (int[] rows in setting)
            {
                int others = seen.Count;
                bool isNew = seen.Add(
                    string.Join(' ', rows.Select(row => (data.Rows[row].Value, data.Rows[row].Shots)))
                );
                if (others > 0)
                    repeats.Add((rows, !isNew, Math.Min(1, others * ChanceOfSame(data, rows))));
            }
        }

        var telling = repeats.FindAll(repeat => repeat.Chance < NearlyCertain);
        int same = telling.Count(repeat => repeat.IsSame);
        bool areTooMany =
            same > 0 && SpecialFunctions.GammaLowerRegularized(same, telling.Sum(repeat => repeat.Chance)) < FalseAlarm;

        // Where all that can show it are copies, the certain ones came with them.
        double limit = !areTooMany
            ? FalseAlarm / Math.Max(1, telling.Count)
            : (same == telling.Count && same > 1 ? double.PositiveInfinity : NearlyCertain);
        return
        [
            .. repeats
                .Where(repeat => repeat.IsSame && repeat.Chance < limit)
                .SelectMany(repeat => repeat.Rows)
                .Order(),
        ];
    }

    /// <summary>About the chance that another run gives these counts.</summary>
    private static double ChanceOfSame(TomographyData data, int[] rows)
    {
        var first = data.Rows[rows[0]];
        double[] values = Array.ConvertAll(rows, row =>
            data.ValuesAreExpectations ? (1 + data.Rows[row].Value) / 2 : data.Rows[row].Value
        );

        // Without shots, such round values as a half are those of theory.
        if (
            first.Shots is null
            && !data.ValuesAreCounts
            && values.All(value => double.IsInteger(Math.Round(64 * value, 9)))
        )
            return 1;
        double Variance(double value) =>
            data.ValuesAreCounts ? Math.Abs(value) : (first.Shots ?? AssumedShots) * Math.Abs(value * (1 - value));

        // The largest outcome of a circuit follows from the others.
        var free = values.OrderDescending().Skip(rows.Length > 1 && !data.ValuesAreCounts ? 1 : 0);
        return free.Aggregate(1.0, (chance, value) => chance / Math.Sqrt(1 + (2 * Math.PI * Variance(value))));
    }
}
