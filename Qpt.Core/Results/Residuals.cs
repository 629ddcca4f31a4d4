using Qpt.Estimators;
using Qpt.Likelihoods;

namespace Qpt.Results;

/// <summary>A fit's residuals in units of their noise, by circuit. Arrays are in input order.</summary>
internal sealed class Residuals
{
    private readonly int mostCells;

    /// <param name="fit">The fit.</param>
    /// <param name="noise">The noise that is their unit.</param>
    public Residuals(Fit fit, NoiseModel noise)
    {
        var data = fit.Data;
        mostCells = (1 << data.Qubits) + data.Qubits;
        Events = data.Events(data.WholeCircuits);
        Deviations = fit.Deviations(noise);

        // The outcomes of a circuit add up. With a Poisson variance each, their squares then sum to its χ².
        foreach (int row in Events.Where(rows => rows.Length > 1).SelectMany(rows => rows))
        {
            double trials = data.Rows[row].Shots.GetValueOrDefault() * noise.Precision;
            Deviations[row] = Math.Sqrt(
                (Math.Max(0, fit.Predictions[row]) + (RobustParameters.PseudoCount / trials)) / trials
            );
        }

        Values = [.. data.Rows.Select((row, index) => (row.Value - fit.Predictions[index]) / Deviations[index])];
    }

    /// <summary>The rows of each circuit, and each row on its own, in the order of the file.</summary>
    public int[][] Events { get; }

    public double[] Deviations { get; }

    public double[] Values { get; }

    /// <summary>What <see cref="Squares"/> is on average.</summary>
    public int Freedom(int[] rows) => Math.Max(1, Math.Min(rows.Length, mostCells) - 1);

    public double Squares(int[] rows) => rows.Sum(row => Values[row] * Values[row]);
}
