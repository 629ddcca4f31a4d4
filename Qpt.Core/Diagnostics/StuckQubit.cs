using MathNet.Numerics.Distributions;

namespace Qpt.Diagnostics;

/// <summary>Notices one qubit that reads one value in most of the bad circuits.</summary>
internal static class StuckQubit
{
    /// <summary>
    /// A qubit is stuck in a circuit if it gives one value this often, and this much more often than it should.
    /// </summary>
    private const double StuckShare = 0.9;
    private const double StuckExcess = 0.05;

    public static IEnumerable<Diagnosis> Of(BadEvents found)
    {
        var (data, events, bad) = (found.Fit.Data, found.All, found.Bad);
        int[][] circuits = [.. bad.Select(place => events[place]).Where(rows => rows.Length > 1)];
        if (circuits.Length < BadEvents.Fewest)
            yield break;

        double Share(int[] rows, int qubit, int value, Func<int, double> frequency) =>
            rows.Take(1 << data.Qubits)
                .Where((_, outcome) => ((outcome >> (data.Qubits - 1 - qubit)) & 1) == value)
                .Sum(frequency);
        bool IsStuck(int[] rows, int qubit, int value) =>
            Share(rows, qubit, value, row => data.Rows[row].Value)
            > Math.Max(StuckShare, Share(rows, qubit, value, row => found.Fit.Predictions[row]) + StuckExcess);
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
        if (stuck.Length < BadEvents.Fewest || 2 * stuck.Length <= circuits.Length || byChance > BadEvents.FalseAlarm)
            yield break;
        yield return new Diagnosis(
            Codes.StuckQubit,
            $"Qubit {qubit + 1} is stuck at {value} in {stuck.Length} of the {circuits.Length} bad circuits. "
                + $"The fit leaves them out. Check that qubit's readout, and measure them again.",
            stuck.SelectMany(rows => rows)
        );
    }
}
