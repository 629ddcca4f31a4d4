using MathNet.Numerics.Distributions;
using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Notices residuals that are far larger than the shots explain.</summary>
internal static class ExcessNoise
{
    /// <summary>
    /// The draws allow for any gate, so scatter beyond this is the model's fault, if it is no accident.
    /// </summary>
    private const double SuspectScale = 1.5;

    /// <summary>A quick fit leaves out small errors, which scatter up to about this much.</summary>
    private const double QuickScale = 3;

    private const double FalseAlarm = 0.001;

    /// <summary>An outcome is named if it falls short by this many standard deviations.</summary>
    private const double WeakOutcome = 4;

    /// <summary>
    /// Without shots, a scatter of this share of a typical value is taken as a model that does not fit.
    /// </summary>
    private const double LargestRelativeNoise = 0.25;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (fit.Misfits)
            yield return new Diagnosis(
                Codes.ExcessNoise,
                "Over a quarter of the rows miss the fit by far more than shot noise. Check for heavy "
                    + "corruption, wrong labels or losses."
            );
        if (fit.NoiseScale is { } scale && IsExcessive(fit, scale))
            yield return new Diagnosis(
                Codes.ExcessNoise,
                Invariant(
                    $"The residuals are {scale:F2} times shot noise. Drift, wrong labels, wrong shot counts, "
                        + $"losses, or preparation and readout errors may be biasing the result."
                ) + WeakDetector(fit)
            );
        if (fit is not { Problem.Frequencies: var data, Noise: { } noise })
            yield break;

        double relative = noise.Scatter(data) / data.Typical;
        if (!data.HasShotNoise && relative > LargestRelativeNoise)
            yield return new Diagnosis(
                Codes.ExcessNoise,
                Invariant(
                    $"The residuals are {100 * relative:F0}% of a typical value, so the model describes the "
                        + $"data poorly. Check the labels and the normalisation."
                )
            );
    }

    private static bool IsExcessive(Fit fit, double scale)
    {
        double freedom = Math.Max(1, (fit.Data.Rows.Count - fit.Flagged.Length) / 2.0);
        return scale > QuickScale
            || (
                fit.Posterior is not null
                && scale > SuspectScale
                && 1 - ChiSquared.CDF(freedom, freedom * scale * scale) < FalseAlarm
            );
    }

    /// <summary>A detector that misses some of one outcome leaves the others a larger share, in every basis.</summary>
    private static string WeakDetector(Fit fit)
    {
        if (fit is not { Noise: { } noise, Data: { HasThreeLevels: false, WholeCircuits: [_, ..] circuits } data })
            return "";
        var test = new ScoreTest(fit, noise, fit.Flagged);
        double Lean(int outcome)
        {
            double[] change = new double[data.Rows.Count];
            foreach (int[] rows in circuits.Select(circuit => circuit.Rows))
                Array.ForEach(rows, row =>
                    change[row] =
                        fit.Predictions[row] * (fit.Predictions[rows[outcome]] - (row == rows[outcome] ? 1 : 0))
                );
            return test.Lean(change);
        }

        var (weakest, lean) = Enumerable.Range(0, 1 << data.Qubits).Select(Lean).Index().MaxBy(outcome => outcome.Item);
        return lean > WeakOutcome
            ? Invariant(
                $" The outcome {weakest.ToString($"B{data.Qubits}", CultureInfo.InvariantCulture)} comes up too "
                    + $"seldom in every basis, as from a weak detector."
            )
            : "";
    }
}
