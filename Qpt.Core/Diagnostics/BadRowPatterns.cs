using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Qpt.Data;
using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>
/// Finds what the flagged rows have in common. A circuit counts once, since its rows go bad together.
/// </summary>
internal sealed class BadRowPatterns
{
    /// <summary>The chance of a false alarm from each of the tests.</summary>
    private const double FalseAlarm = 0.002;

    /// <summary>Fewer bad events than this make no pattern.</summary>
    private const int Fewest = 3;

    private const int MostNamed = 3;

    /// <summary>
    /// A qubit is stuck in a circuit if it gives one value this often, and this much more often than it should.
    /// </summary>
    private const double StuckShare = 0.9;
    private const double StuckExcess = 0.05;

    /// <summary>A run that is this much of one setting is that setting's fault, in a file sorted by settings.</summary>
    private const double OneSetting = 0.9;

    private readonly TomographyData data;
    private readonly Estimate estimate;

    // The rows of each circuit and each row on its own, in the order of the file, and the places of the bad ones.
    private readonly int[][] events;
    private readonly int[] bad;

    public BadRowPatterns(TomographyData data, Estimate estimate)
    {
        this.data = data;
        this.estimate = estimate;
        if (estimate.Flagged.Length < Fewest)
        {
            events = [];
            bad = [];
            return;
        }

        var flagged = estimate.Flagged.ToHashSet();
        int[][] circuits = CircuitsOf(data, flagged);
        var singles = Enumerable
            .Range(0, data.Rows.Count)
            .Except(circuits.SelectMany(rows => rows))
            .Select(row => new[] { row });
        events = [.. circuits.Concat(singles).OrderBy(rows => rows.Min())];
        bad = [.. Enumerable.Range(0, events.Length).Where(place => events[place].Any(flagged.Contains))];
    }

    /// <summary>
    /// The stretch whose share of bad events stands out most from the rest, if chance would not give one like it.
    /// </summary>
    public Diagnosis[] Consecutive()
    {
        static double LogLikelihood(int hits, int count) =>
            hits == 0 || hits == count
                ? 0
                : (hits * Math.Log(hits / (double)count)) + ((count - hits) * Math.Log(1 - (hits / (double)count)));
        double Gain(int first, int last)
        {
            int inside = last - first + 1;
            int length = bad[last] - bad[first] + 1;
            if (inside < Fewest || 2 * inside < length || inside / (double)length <= bad.Length / (double)events.Length)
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

        if (bad.Length < Fewest || Gain(best.First, best.Last) < Math.Log(events.Length / FalseAlarm) + 1)
            return [];
        int[] rows = [.. events[bad[best.First]..(bad[best.Last] + 1)].SelectMany(members => members)];
        if (IsOneSetting(rows))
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

    public Diagnosis? StuckQubit()
    {
        int[][] circuits = [.. bad.Select(place => events[place]).Where(rows => rows.Length > 1)];
        if (circuits.Length < Fewest)
            return null;

        double Share(int[] rows, int qubit, int value, Func<int, double> frequency) =>
            rows.Where((_, outcome) => ((outcome >> (data.Qubits - 1 - qubit)) & 1) == value).Sum(frequency);
        bool IsStuck(int[] rows, int qubit, int value) =>
            Share(rows, qubit, value, row => data.Rows[row].Value)
            > Math.Max(StuckShare, Share(rows, qubit, value, row => estimate.Predictions[row]) + StuckExcess);
        var (qubit, value, stuck) = Enumerable
            .Range(0, 2 * data.Qubits)
            .Select(index =>
                (
                    Qubit: index / 2,
                    Value: index % 2,
                    Stuck: Array.FindAll(circuits, rows => IsStuck(rows, index / 2, index % 2))
                )
            )
            .MaxBy(candidate => candidate.Stuck.Length);

        // Faults that strike any qubit now and then are no one qubit's.
        double byChance =
            data.Qubits == 1
                ? 0
                : data.Qubits * (1 - Binomial.CDF(1.0 / data.Qubits, circuits.Length, stuck.Length - 1));
        if (stuck.Length < Fewest || 2 * stuck.Length <= circuits.Length || byChance > FalseAlarm)
            return null;
        return new Diagnosis(
            Codes.StuckQubit,
            $"Qubit {qubit + 1} is stuck at {value} in {stuck.Length} of the {circuits.Length} bad circuits. "
                + $"The fit leaves them out. Check that qubit's readout, and measure them again.",
            stuck.SelectMany(rows => rows)
        );
    }

    /// <summary>
    /// Preparations or outcomes that are flagged too often, as a broken source or detector would leave them.
    /// </summary>
    public Diagnosis[] BadSettings() =>
        [
            .. Clusters(
                rows => data.Rows[rows[0]].Preparation?.Label ?? "",
                data.Scheme == Scheme.Choi ? "ancilla observable" : "preparation",
                "source"
            ),
            .. Clusters(
                rows =>
                    rows.Length > 1
                        ? $"{data.Rows[rows[0]].Outcome} and the rest of its basis"
                        : data.Rows[rows[0]].Outcome.Label,
                data.ValuesAreExpectations ? "observable" : "projector",
                "detector"
            ),
        ];

    /// <summary>
    /// The counts of a lossy gate do not add up. Rows that are laid out as circuits still count as such, if they mostly
    /// go bad together.
    /// </summary>
    private static int[][] CircuitsOf(TomographyData data, HashSet<int> flagged)
    {
        if (!Circuits.AreInOrder(data.Rows))
            return data.CircuitRows;
        int[][] blocks = [.. Enumerable.Range(0, data.Rows.Count).Chunk(1 << data.Qubits)];
        int alone = blocks.Count(rows => rows.Count(flagged.Contains) == 1);
        return 2 * alone < flagged.Count ? blocks : data.CircuitRows;
    }

    private bool IsOneSetting(int[] rows)
    {
        bool Dominates(Func<Measurement, Setting?> side) =>
            data.Rows.Select(side).Distinct().Skip(1).Any()
            && rows.CountBy(row => side(data.Rows[row])?.Label ?? "").Max(group => group.Value)
                >= OneSetting * rows.Length;
        return Dominates(row => row.Preparation) || Dominates(row => row.Outcome);
    }

    private IEnumerable<Diagnosis> Clusters(Func<int[], string> label, string kind, string suspect)
    {
        var totals = events.CountBy(label).ToDictionary();
        double LogChance(int hits, int total) =>
            SpecialFunctions.BinomialLn(bad.Length, hits)
            + SpecialFunctions.BinomialLn(events.Length - bad.Length, total - hits)
            - SpecialFunctions.BinomialLn(events.Length, total);

        // The hypergeometric tail: so many of the setting's events bad, if they fell at random.
        double Tail(int hits, int total) =>
            Enumerable
                .Range(hits, Math.Min(total, bad.Length) - hits + 1)
                .Sum(count => Math.Exp(LogChance(count, total)));

        // The tail's first term alone is usually too likely.
        double rare = FalseAlarm / totals.Count;
        bool IsRare(int hits, int total) => Math.Exp(LogChance(hits, total)) < rare && Tail(hits, total) < rare;
        return bad.Select(place => events[place])
            .GroupBy(label)
            .Where(group => group.Count() >= Fewest && IsRare(group.Count(), totals[group.Key]))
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
