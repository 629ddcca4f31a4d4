using Qpt.Estimators;
using static MathNet.Numerics.SpecialFunctions;

namespace Qpt.Diagnostics;

/// <summary>A fit's flagged rows as events. A circuit counts once, since its rows go bad together.</summary>
internal sealed class BadEvents
{
    /// <summary>The chance of a false alarm from each test for a pattern among them.</summary>
    public const double FalseAlarm = 0.002;

    /// <summary>Fewer bad events than this make no pattern.</summary>
    public const int Fewest = 3;

    public BadEvents(Fit fit)
    {
        Fit = fit;
        if (fit.Flagged.Length < Fewest)
            return;

        // The counts of a lossy gate do not add up. Its circuits still count as such, if they mostly go bad whole.
        var (data, flagged) = (fit.Data, fit.Flagged.ToHashSet());
        int alone = data.AllCircuits.Count(circuit => circuit.Rows.Count(flagged.Contains) == 1);
        bool takesAll = Circuit.Tile(data.AllCircuits, data.Rows.Count) && 2 * alone < flagged.Count;
        All = data.Events(takesAll ? data.AllCircuits : data.WholeCircuits);
        Bad = [.. Enumerable.Range(0, All.Length).Where(place => All[place].Any(flagged.Contains))];
    }

    public Fit Fit { get; }

    /// <summary>The rows of each circuit, and each row on its own, in the order of the file.</summary>
    public int[][] All { get; } = [];

    /// <summary>The places of the bad ones among them.</summary>
    public int[] Bad { get; } = [];

    /// <summary>Whether so many bad ones among some events are too many for chance, in any of so many tests.</summary>
    public bool AreClustered(int hits, int total, int tests)
    {
        double Chance(int count) =>
            Math.Exp(
                BinomialLn(Bad.Length, count)
                    + BinomialLn(All.Length - Bad.Length, total - count)
                    - BinomialLn(All.Length, total)
            );

        // The first term of the hypergeometric tail alone is usually too likely.
        return hits >= Fewest
            && Chance(hits) < FalseAlarm / tests
            && Enumerable.Range(hits, Math.Min(total, Bad.Length) - hits + 1).Sum(Chance) < FalseAlarm / tests;
    }
}
