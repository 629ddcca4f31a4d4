using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Notices chains that spent their budget without finding the same distribution.</summary>
internal static class ChainsDisagree
{
    /// <summary>Above this, the draws are worth fewer than about twenty independent ones.</summary>
    private const double LargestRHat = 1.2;

    /// <summary>Draws that all lie this close, as for an ideal gate, disagree on nothing worth quoting.</summary>
    private const double Negligible = 1e-4;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (fit is not { Stop: null, Posterior.Best: { Mixing: { RHat: > LargestRHat } mixing } draws })
            yield break;
        if (draws.IsLossy || draws.ToNearest.Max() - draws.ToNearest.Min() > Negligible)
            yield return new Diagnosis(
                Codes.ChainsDisagree,
                Invariant(
                    $"The sampler's chains disagree (R-hat {mixing.RHat:F2}, {mixing.EffectiveDraws:F0} effective "
                        + $"draws), so the intervals are rough, and may be too narrow. Ask for more draws."
                )
            );
    }
}
