namespace Qpt.Diagnostics;

/// <summary>Notices bad rows that come in a run, as from one bad job.</summary>
internal static class ConsecutiveRows
{
    /// <summary>A run that is this much of one setting is that setting's fault, in a file sorted by settings.</summary>
    private const double OneSetting = 0.9;

    /// <summary>
    /// The stretch whose share of bad events stands out most from the rest, if chance would not give one like it.
    /// </summary>
    public static Diagnosis[] Of(BadEvents found)
    {
        var (data, events, bad) = (found.Fit.Data, found.All, found.Bad);
        static double LogLikelihood(int hits, int count) =>
            hits == 0 || hits == count
                ? 0
                : (hits * Math.Log(hits / (double)count)) + ((count - hits) * Math.Log(1 - (hits / (double)count)));
        double Gain(int first, int last)
        {
            int inside = last - first + 1;
            int length = bad[last] - bad[first] + 1;
            if (
                inside < BadEvents.Fewest
                || 2 * inside < length
                || inside / (double)length <= bad.Length / (double)events.Length
            )
                return 0;
            return LogLikelihood(inside, length)
                + LogLikelihood(bad.Length - inside, events.Length - length)
                - LogLikelihood(bad.Length, events.Length);
        }

        // Moving one end at a time finds the best stretch without trying every pair.
        (int First, int Last) best = (0, 0);
        for (int start = 0; start < bad.Length; start += 1 + (bad.Length / 200))
        {
            int last = Enumerable.Range(start, bad.Length - start).MaxBy(end => Gain(start, end));
            int first = Enumerable.Range(0, last + 1).MaxBy(begin => Gain(begin, last));
            if (Gain(first, last) > Gain(best.First, best.Last))
                best = (first, last);
        }

        if (
            bad.Length < BadEvents.Fewest
            || Gain(best.First, best.Last) < Math.Log(events.Length / BadEvents.FalseAlarm) + 1
        )
            return [];
        int[] rows = [.. events[bad[best.First]..(bad[best.Last] + 1)].SelectMany(members => members)];
        if (IsOneSetting(data, rows))
            return [];
        string share =
            $"{best.Last - best.First + 1} of the {bad[best.Last] - bad[best.First] + 1} "
            + $"{(events.Length < data.Rows.Count ? "circuits" : "rows")}";
        return
        [
            new Diagnosis(
                Codes.ConsecutiveRows,
                $"The bad rows come in a run, from {data.Place(rows.Min())} to {data.Place(rows.Max())}: "
                    + $"{share} there. The fit leaves them out. Check that job, and measure it again.",
                rows
            ),
        ];
    }

    private static bool IsOneSetting(TomographyData data, int[] rows)
    {
        bool Dominates(Func<Measurement, Setting?> side) =>
            data.Rows.Select(side).Distinct().Skip(1).Any()
            && rows.CountBy(row => side(data.Rows[row])?.Label ?? "").Max(group => group.Value)
                >= OneSetting * rows.Length;
        return Dominates(row => row.Preparation) || Dominates(row => row.Outcome);
    }
}
