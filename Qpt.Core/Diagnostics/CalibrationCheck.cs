using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>Says what a calibration left out, or could not decide.</summary>
internal static class CalibrationCheck
{
    /// <summary>A split of the calibration that moves less than this in all hardly moves a fidelity.</summary>
    private const double NegligibleThermal = 0.002;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (fit.Problem.Options.Spam is not { UndecidedThermal: var thermal } calibration)
            yield break;
        if (fit.Data.Scheme == Scheme.State && thermal > NegligibleThermal)
        {
            yield return new Diagnosis(
                Codes.CalibrationAmbiguous,
                Messages.Invariant(
                    $"The calibration cannot tell readout error, which should be taken out, from a thermal "
                        + $"population of up to {100 * thermal:F1}% in all, which belongs to the state. Half of each "
                        + $"is assumed, and an interval spans both. Measure the population, and give the errors as "
                        + $"known ones."
                )
            );
        }

        foreach (string note in calibration.Notes)
            yield return new Diagnosis(Codes.LeftOut, note);
        if (calibration.Warning is { } warning)
            yield return new Diagnosis(Codes.CalibrationOutliers, warning);
    }
}
