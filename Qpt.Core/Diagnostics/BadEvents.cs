using Qpt.Estimators;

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
        var circuits = (takesAll ? data.AllCircuits : data.WholeCircuits).Select(circuit => circuit.Rows);
        var singles = Enumerable.Range(0, data.Rows.Count).Except(circuits.SelectMany(rows => rows));
        All = [.. circuits.Concat(singles.Select(row => new[] { row })).OrderBy(rows => rows.Min())];
        Bad = [.. Enumerable.Range(0, All.Length).Where(place => All[place].Any(flagged.Contains))];
    }

    public Fit Fit { get; }

    /// <summary>The rows of each circuit, and each row on its own, in the order of the file.</summary>
    public int[][] All { get; } = [];

    /// <summary>The places of the bad ones among them.</summary>
    public int[] Bad { get; } = [];
}
