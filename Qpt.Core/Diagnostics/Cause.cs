using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>
/// Something simple that explains the rejected rows and the residuals better than the fit's own model.
/// </summary>
internal sealed record Cause(Diagnosis Diagnosis)
{
    /// <summary>A second gate with this share of the rows may as well be the first.</summary>
    private const double RivalShare = 0.15;

    /// <summary>The fit that lets probability go missing, if that is the cause.</summary>
    public Fit? WithLoss { get; init; }

    /// <summary>Whether an interval about the fit would mislead.</summary>
    public bool LeavesNoAnswer { get; init; }

    public static Cause? Find(Fit quick, IRefitter refitter)
    {
        if (quick.Evidence is not { } evidence)
            return null;

        if (WrongSpam.OfSingleGates(quick, refitter) is { } contradicted)
            return new Cause(contradicted) { LeavesNoAnswer = true };

        // A stuck qubit is no second gate, and one bad job is no loss, though a refit could gain from either.
        var events = new BadEvents(quick);
        if (StuckQubit.Of(events).Any())
            return null;
        if (ConsecutiveRows.Of(events).Length == 0 && new LossCheck(quick, evidence, refitter).Run() is { } loss)
            return loss;

        return SecondGate.Find(quick, refitter) is { } second
            ? new Cause(second) { LeavesNoAnswer = second.Rows.Count > RivalShare * quick.Data.Rows.Count }
            : null;
    }
}
