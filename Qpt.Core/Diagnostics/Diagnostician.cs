using Qpt.Data;
using Qpt.Estimators;
using Qpt.Runtime;

namespace Qpt.Diagnostics;

/// <summary>
/// Lists what is wrong, the likeliest cause first, and leaves out the symptoms of a cause that is known.
/// </summary>
internal sealed class Diagnostician(FitRun run, Estimate estimate, SpamModel? calibration)
{
    /// <summary>A split of the calibration that moves less than this in all hardly moves a fidelity.</summary>
    private const double NegligibleThermal = 0.002;

    /// <param name="fatal">What is wrong with the data whatever the fit.</param>
    /// <param name="cause">What explains the data better than the fit's own model, if anything does.</param>
    public Diagnosis[] Examine(Diagnosis[] fatal, Diagnosis? cause)
    {
        var symptoms = new Symptoms(run, estimate);
        bool isFitExplained = cause is not null || fatal.Any(diagnosis => diagnosis.Code == Codes.Scale);
        var patterns = isFitExplained && cause?.Code != Codes.MixedGates ? [] : Patterns(cause is not null);

        // Bad rows of a known origin say nothing of the good ones. The other causes spoil the whole fit.
        return
        [
            .. Stopped(),
            .. fatal,
            .. cause is null ? Array.Empty<Diagnosis>() : [cause],
            .. patterns,
            .. isFitExplained || fatal.Length > 0 ? [] : symptoms.OfTooLittleData(),
            .. isFitExplained ? [] : symptoms.OfMisfit(),
            .. isFitExplained || patterns.Length > 0 ? [] : symptoms.OfManyOutliers(),
            .. Calibration(),
            .. symptoms.Assumptions(),
            .. run.Device.Warning is { } warning ? [new Diagnosis(Codes.Device, warning)] : Array.Empty<Diagnosis>(),
            .. run.Data.Notes,
        ];
    }

    /// <summary>
    /// The likeliest first. A run of rows and a stuck qubit may well be the same event, so both are named.
    /// </summary>
    private Diagnosis[] Patterns(bool areExplained)
    {
        var patterns = new BadRowPatterns(run.Data, estimate);
        var consecutive = patterns.Consecutive();
        if (patterns.StuckQubit() is { } stuck)
            return [stuck, .. consecutive];
        return consecutive.Length > 0 || areExplained ? consecutive : patterns.BadSettings();
    }

    private IEnumerable<Diagnosis> Stopped()
    {
        if (run.Monitor.Stopped is not { } status)
            yield break;
        string cause = status switch
        {
            SolveStatus.Cancelled => "was cancelled",
            SolveStatus.TimeLimit => "reached its time limit",
            _ => "reached its iteration limit",
        };
        string kept = estimate.Posterior is { } posterior
            ? $"The interval rests on the {posterior.Best.All.Length} draws so far."
            : "There are too few draws for an interval.";
        yield return new Diagnosis(
            Codes.Stopped,
            run.Monitor.FitHasConverged
                ? $"The fit had converged, but sampling {cause}. {kept}"
                : $"The solve {cause} before it converged. The result is physical, but only the best so far."
        );
    }

    private IEnumerable<Diagnosis> Calibration()
    {
        if (calibration is not { IsCalibrated: true })
            yield break;
        double thermal = calibration.WithThermalShare(1).Qubits.Sum(qubit => qubit.Thermal);
        if (run.Data.Scheme == Scheme.State && thermal > NegligibleThermal)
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

        if (calibration.Warning is { } warning)
            yield return new Diagnosis(Codes.CalibrationOutliers, warning);
    }
}
