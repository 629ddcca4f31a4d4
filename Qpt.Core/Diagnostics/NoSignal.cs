using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>Notices a result that data with no signal would give too.</summary>
internal static class NoSignal
{
    /// <summary>A purity within this factor of the least possible.</summary>
    private const double NearlyDepolarized = 1.5;

    public static IEnumerable<Diagnosis> InData(Fit fit)
    {
        if (IsLikeShotNoise(fit))
            yield return new Diagnosis(
                Codes.NoSignal,
                "The fit finds no signal above shot noise, so the result means little. Measure more "
                    + "settings, or more shots."
            );
    }

    public static IEnumerable<Diagnosis> InResult(Fit fit)
    {
        if (
            fit is { Evidence: not null, Factor.Order: > 2 }
            && fit.Factor.Purity * fit.Factor.Order < NearlyDepolarized
        )
            yield return new Diagnosis(
                Codes.NoSignal,
                $"The result is close to the fully depolarising {fit.Design.Subject}, which is also what data "
                    + $"with no signal gives. Check the labels."
            );
    }

    /// <summary>
    /// Whether the fit differs from the fully depolarising channel by little more than a fit to pure shot noise would.
    /// </summary>
    /// <remarks>
    /// A stabiliser state in few Pauli observables ends this way: its rare non-zero values look like outliers.
    /// </remarks>
    private static bool IsLikeShotNoise(Fit fit)
    {
        var (data, design) = (fit.Data, fit.Design);
        if (!data.HasShots)
            return false;
        double[] backgrounds = design.Unsort(design.Backgrounds());
        double Variance(double mean) => data.ValuesAreExpectations ? 1 : Math.Max(mean * (1 - mean), 1e-9);
        double explained = data
            .Rows.Select(
                (row, index) =>
                    Math.Pow(fit.Predictions[index] - backgrounds[index], 2)
                    * row.Shots.GetValueOrDefault()
                    / Variance(backgrounds[index])
            )
            .Sum();

        // Noise lets a low-rank fit explain up to two for each unknown, and any fit one for each row. This is twice
        // that.
        return explained < Math.Min(4.0 * design.Unknowns(Math.Max(1, fit.KrausRank)), 2.0 * design.Count);
    }
}
