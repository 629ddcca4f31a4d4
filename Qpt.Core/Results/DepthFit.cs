using Qpt.Estimators;
using Qpt.Forward;
using Qpt.Likelihoods;
using Qpt.Results;

namespace Qpt;

/// <summary>How well the fit explains the circuits with one number of repeats.</summary>
public sealed class DepthFit
{
    /// <summary>Circuits that a perfect gate would leave this near to chance show no survival.</summary>
    private const double LeastSignal = 0.05;

    internal DepthFit() { }

    /// <summary>The number of gates, or the least in the group.</summary>
    public int Repeats { get; internal init; }

    /// <summary>The most in the group. Data with over twenty depths has a group for each octave.</summary>
    public int MostRepeats { get; internal init; }

    /// <summary>The number of circuits, with each row that is not part of one.</summary>
    public int Circuits { get; internal init; }

    /// <summary>
    /// How many of those have a flagged row. The other figures leave them out, and are null if that is all.
    /// </summary>
    public int Flagged { get; internal init; }

    /// <summary>The residuals as a multiple of shot noise, or of the fitted noise where there are no shots.</summary>
    public double? Misfit { get; internal init; }

    /// <summary>How much of the nearest unitary's signal was measured: 1 for all of it, and 0 for none.</summary>
    public double? MeasuredSurvival { get; internal init; }

    /// <summary>How much of it the fit predicts.</summary>
    public double? FittedSurvival { get; internal init; }

    /// <summary>The share of the shots with the digit 2; null for data with two levels.</summary>
    public double? MeasuredLeaked { get; internal init; }

    /// <summary>That share as the fit predicts it.</summary>
    public double? FittedLeaked { get; internal init; }

    internal string Name => Repeats == MostRepeats ? $"{Repeats}" : $"{Repeats}-{MostRepeats}";

    internal static DepthFit[] Of(Fit fit)
    {
        if (!fit.Data.HasRepeats)
            return [];
        var data = fit.Data;
        var noise = fit.Problem.Frequencies.HasShotNoise ? null : fit.Noise;
        var residuals = new Residuals(fit, noise ?? new NoiseModel(Precision: 1, Floor: 0, Share: 0));
        var flagged = fit.Flagged.ToHashSet();
        var perfect = new Design(data.Rows);
        double[] flat = perfect.Unsort(perfect.Backgrounds());
        double[] ideal = perfect.Unsort(ForwardModel.Predict(perfect, fit.NearestUnitary()));

        DepthFit At(IGrouping<int, int[]> depth)
        {
            int[][] clean = [.. depth.Where(rows => !rows.Any(flagged.Contains))];
            double Signal(Func<int, double> value) =>
                clean.SelectMany(rows => rows).Sum(row => (value(row) - flat[row]) * (ideal[row] - flat[row]));
            static double? Ratio(double part, double whole) => whole > LeastSignal ? part / whole : null;
            double? Leaked(Func<int, double> value) =>
                data.HasThreeLevels
                    ? Ratio(
                        clean.SelectMany(rows => rows).Where(row => data.Rows[row].Outcome.Leaked != 0).Sum(value),
                        clean.SelectMany(rows => rows).Sum(value)
                    )
                    : null;
            double all = Signal(row => ideal[row]);
            return new DepthFit
            {
                Repeats = depth.Min(rows => data.Rows[rows[0]].Repeats),
                MostRepeats = depth.Max(rows => data.Rows[rows[0]].Repeats),
                Circuits = depth.Count(),
                Flagged = depth.Count() - clean.Length,
                Misfit = Ratio(clean.Sum(residuals.Squares), clean.Sum(residuals.Freedom)) is { } mean
                    ? Math.Sqrt(mean)
                    : null,
                MeasuredSurvival = Ratio(Signal(row => data.Rows[row].Value), all),
                FittedSurvival = Ratio(Signal(row => fit.Predictions[row]), all),
                MeasuredLeaked = Leaked(row => data.Rows[row].Value),
                FittedLeaked = Leaked(row => fit.Predictions[row]),
            };
        }

        return [.. residuals.Events.GroupBy(rows => data.DepthGroup(rows[0])).OrderBy(depth => depth.Key).Select(At)];
    }
}
