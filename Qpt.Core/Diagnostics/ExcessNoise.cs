using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Notices residuals that are far larger than the shots explain.</summary>
internal static class ExcessNoise
{
    /// <summary>Hardware commonly scatters up to 2.6 times as much as shot noise.</summary>
    private const double LargestNoiseScale = 3;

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
        if (fit.NoiseScale is > LargestNoiseScale and var scale)
            yield return new Diagnosis(
                Codes.ExcessNoise,
                Invariant(
                    $"The residuals are {scale:F2} times shot noise. Drift, wrong labels, wrong shot counts, "
                        + $"losses, or preparation and readout errors may be biasing the result."
                )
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
}
