using Qpt.Reports;

namespace Qpt;

/// <summary>Writes results for people to read. What it writes does not depend on the host's culture.</summary>
public static class Report
{
    /// <summary>Writes one HTML page atomically, with no scripts and nothing to fetch.</summary>
    /// <param name="path">The file.</param>
    /// <param name="result">A result of a channel, or of a state with no target.</param>
    /// <param name="target">The gate to score against, if any.</param>
    public static void Save(string path, Reconstruction result, Channel? target = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        SaveScored(path, result, target is null ? null : result.ScoreAgainst(target));
    }

    /// <summary>As <see cref="Save"/>, for a state that is scored against another.</summary>
    public static void SaveState(string path, Reconstruction result, QuantumState target)
    {
        ArgumentNullException.ThrowIfNull(result);
        SaveScored(path, result, result.ScoreAgainstState(target));
    }

    /// <summary>As <see cref="Save"/>, with figures that are already worked out, and the command behind them.</summary>
    public static void SaveScored(string path, Reconstruction result, Score? score, string? command = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        HtmlReport.Write(path, result, score, command);
    }

    /// <summary>
    /// Writes a page that says what changed, and draws the fidelity and the leading terms in their order.
    /// </summary>
    public static void SaveComparison(string path, Comparison comparison)
    {
        ArgumentNullException.ThrowIfNull(comparison);
        ComparisonReport.Write(path, comparison);
    }

    /// <summary>
    /// Plots the fidelity and the MSE of sweeps atomically, as PNG or SVG according to the file's extension.
    /// </summary>
    /// <exception cref="InvalidInputException">A sweep is not complete.</exception>
    public static void SavePlot(string path, string title, params IReadOnlyList<Sweep> sweeps) =>
        SavePlotWithPaper(path, title, sweeps, []);

    /// <summary>As <see cref="SavePlot"/>, with a mark for each figure that a paper quotes.</summary>
    public static void SavePlotWithPaper(
        string path,
        string title,
        IReadOnlyList<Sweep> sweeps,
        IReadOnlyList<(int Configurations, double Fidelity, double? Mse)> quotes
    )
    {
        foreach (var sweep in sweeps ?? throw new ArgumentNullException(nameof(sweeps)))
            ArgumentNullException.ThrowIfNull(sweep, nameof(sweeps));
        SweepPlot.Write(path, title, [.. sweeps.Select(sweep => (sweep.Name, sweep.Points))], quotes);
    }
}
