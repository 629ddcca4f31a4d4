using MathNet.Numerics.Distributions;
using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>
/// Notices a leaked share that does not follow the fit from depth to depth, as an unfitted exchange would.
/// </summary>
internal static class LeakGrowth
{
    private const double FalseAlarm = 0.002;

    /// <summary>The model of leakage is not meant to be better than this share of a count.</summary>
    private const double Slack = 0.02;

    /// <summary>Null if it follows the fit.</summary>
    public static string? Finding(Fit fit)
    {
        if (fit is not { Leakage: not null, Noise: { } noise, Data: { HasShots: true } data })
            return null;
        var flagged = fit.Flagged.ToHashSet();
        double Squares(IEnumerable<int> rows)
        {
            double Counts(Func<int, double> share) =>
                noise.Precision * rows.Sum(row => share(row) * data.Rows[row].Shots.GetValueOrDefault());
            double expected = Counts(row => fit.Predictions[row]);
            return Math.Pow(Counts(row => data.Rows[row].Value) - expected, 2)
                / (1 + expected + Math.Pow(Slack * expected, 2));
        }

        var qubits =
            from row in Enumerable.Range(0, data.Rows.Count)
            where data.Rows[row].Outcome.Leaked != 0 && !flagged.Contains(row)
            group row by data.Qubits - int.Log2(data.Rows[row].Outcome.Leaked) into rows
            let depths = rows.GroupBy(data.DepthGroup).Select(Squares).ToArray()
            // The fit has bent to one of them at least.
            where depths.Length > 1 && 1 - ChiSquared.CDF(depths.Length - 1, depths.Sum()) < FalseAlarm / data.Qubits
            select rows.Key;
        return qubits
            .Select(qubit =>
                $"the leaked share of qubit {qubit} swings with the repeats, as in a coherent exchange that the fit "
                + $"lacks"
            )
            .FirstOrDefault();
    }
}
