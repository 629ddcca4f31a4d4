using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>Says which limit kept the solve from its end.</summary>
internal static class CutShort
{
    public static IEnumerable<Diagnosis> ByStop(Fit fit)
    {
        if (fit.Stop is not var (status, hadConverged))
            yield break;
        string cause = status switch
        {
            SolveStatus.Cancelled => "was cancelled",
            SolveStatus.TimeLimit => "reached its time limit",
            _ => "reached its iteration limit",
        };
        string kept = fit.Posterior is { } posterior
            ? $"The interval rests on the {posterior.Best.All.Length} draws so far."
            : "There are too few draws for an interval.";
        yield return new Diagnosis(
            Codes.Stopped,
            hadConverged
                ? $"The fit had converged, but sampling {cause}. {kept}"
                : $"The solve {cause} before it converged. The result is physical, but only the best so far."
        );
    }

    public static IEnumerable<Diagnosis> ByMemory(Fit fit) =>
        fit.IsRankLimitedByMemory
            ? [new(Codes.Device, $"A rank above {fit.KrausRank} does not fit in memory, and was not tried.")]
            : [];
}
