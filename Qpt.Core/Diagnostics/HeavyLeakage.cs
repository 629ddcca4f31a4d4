using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>Notices more leakage than a working gate has.</summary>
internal static class HeavyLeakage
{
    /// <summary>A two-qubit gate that lost nearly all of one state would leak this much.</summary>
    private const double Largest = 0.2;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (fit.Leakage is { Value: > Largest and var value })
            yield return new Diagnosis(
                Codes.Leakage,
                Messages.Invariant(
                    $"{100 * value:F0}% seems to leak in each gate. More likely, the readout calls other levels 2. "
                        + $"Check it with circuits of 0 repeats before you quote any figure."
                )
            );
    }
}
