using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Notices more bad data than the fit can be trusted with.</summary>
internal static class ManyOutliers
{
    /// <summary>With few rows, recovery starts to fail at about this share.</summary>
    private const double LargestShare = 0.27;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (fit.OutlierProbabilities?.Average() is > LargestShare and var share)
            yield return new Diagnosis(
                Codes.ManyOutliers,
                Invariant(
                    $"{100 * share:F0}% of the rows look corrupted, which is too many for the fit to be "
                        + $"trusted. Look for what they have in common."
                ),
                fit.Flagged
            );
    }
}
