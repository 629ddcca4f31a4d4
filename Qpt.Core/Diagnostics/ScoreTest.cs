using MathNet.Numerics.Statistics;
using Qpt.Estimators;
using Qpt.Likelihoods;
using Qpt.Results;
using static Qpt.Numerics.Matrices;

namespace Qpt.Diagnostics;

/// <summary>Asks whether a fit's residuals lean along some change of its predictions that its model lacks.</summary>
/// <remarks>
/// A circuit that misses by far is scaled down, not left out. So a few bad ones cannot raise an alarm, and a fault that
/// the fit has written off as bad data still does.
/// </remarks>
internal sealed class ScoreTest
{
    /// <summary>A circuit's χ² counts for at most its mean and this many of its standard deviations.</summary>
    private const double Reach = 3;

    /// <summary>
    /// A change with less than this share left, after the earlier ones are taken out, is one of those.
    /// </summary>
    private const double Dependent = 1e-6;

    /// <summary>
    /// The draws' variance is known to about a tenth, so less than this left of the noise is not believed.
    /// </summary>
    private const double LeastLeft = 0.2;

    private readonly double unit;
    private readonly double[][] drawn;

    // Each row's weight is zero if it is left out. Both are in units of the scatter at the row's own depth.
    private readonly double[] weights;
    private readonly double[] values;
    private readonly List<double[]> allowed = [];

    public ScoreTest(Fit fit, NoiseModel noise, IEnumerable<int> leftOut)
    {
        unit = fit.Problem.Frequencies.Unit;
        drawn =
        [
            .. fit
                .DrawnMeans.Where(means => means.Length > 0)
                .Select(means => Array.ConvertAll(means, mean => (double)mean)),
        ];
        var (residuals, left) = (new Residuals(fit, noise), leftOut.ToHashSet());
        (weights, values) = (new double[residuals.Values.Length], new double[residuals.Values.Length]);
        double Counted(int[] rows) =>
            Math.Min(
                residuals.Squares(rows),
                residuals.Freedom(rows) + (Reach * Math.Sqrt(2 * residuals.Freedom(rows)))
            );
        foreach (
            var depth in residuals
                .Events.Where(rows => !rows.Any(left.Contains))
                .GroupBy(rows => fit.Data.DepthGroup(rows[0]))
        )
        {
            double scatter = Math.Sqrt(Math.Max(1, depth.Sum(Counted) / depth.Sum(residuals.Freedom)));
            foreach (int[] rows in depth)
            {
                double kept = Math.Sqrt(Counted(rows) / (residuals.Squares(rows) + double.Epsilon));
                foreach (int row in rows)
                    (weights[row], values[row]) = (
                        1 / (scatter * residuals.Deviations[row]),
                        kept * residuals.Values[row] / scatter
                    );
            }
        }
    }

    /// <summary>How far the residuals lean along a change, beyond the allowed ones, in standard deviations.</summary>
    /// <remarks>
    /// The fit takes up some of any noise that way, which leaves the residuals less. By the law of total variance, that
    /// is as much as its draws still vary by.
    /// </remarks>
    public double Lean(double[] change)
    {
        if (Novel(change) is not { } direction)
            return 0;
        double[] perFrequency = [.. direction.Zip(weights, (part, weight) => unit * part * weight)];
        double taken = drawn.Select(means => Dot(perFrequency, means)).DefaultIfEmpty().PopulationVariance();
        return Dot(direction, values) / Math.Sqrt(Math.Max(LeastLeft, 1 - taken));
    }

    /// <summary>
    /// Allows a change from here on; returns how far the residuals lean along it, or null if it was allowed already.
    /// </summary>
    public double? Allow(double[] change)
    {
        if (Novel(change) is not { } direction)
            return null;
        allowed.Add(direction);
        return Dot(direction, values);
    }

    private double[]? Novel(double[] change)
    {
        double[] rest = [.. change.Zip(weights, (a, b) => a * b)];
        double whole = Dot(rest, rest);
        foreach (double[] direction in allowed)
        {
            double part = Dot(direction, rest);
            for (int row = 0; row < rest.Length; row++)
                rest[row] -= part * direction[row];
        }

        double left = Dot(rest, rest);
        return left > Dependent * whole ? Array.ConvertAll(rest, entry => entry / Math.Sqrt(left)) : null;
    }
}
