using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Names another channel that fits about as well.</summary>
internal static class RivalFit
{
    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (fit.Rival is not { } rival)
            yield break;
        string spans = fit.Posterior is null ? "" : " An interval spans both.";
        yield return new Diagnosis(
            Codes.RivalFit,
            Invariant(
                $"Restarts disagree: another {fit.Design.Subject}, with a fidelity of only "
                    + $"{rival.Fidelity(fit.Factor):F2} to this one, fits about as well.{spans} Measure more settings."
            )
        );
    }
}
