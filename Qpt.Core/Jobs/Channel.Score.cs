using Qpt.Diagnostics;

namespace Qpt;

/// <content>A bare channel against a target.</content>
public sealed partial class Channel
{
    /// <summary>The fidelity and the error budget against a target of this name, with any doubt about that.</summary>
    public Score ScoreAgainst(Channel target, string name = "the target")
    {
        double fidelity = ProcessFidelity(target);
        return new Score(name, target.Factor, fidelity)
        {
            Channel = this,
            TargetChannel = target,
            WithLoss = SuccessProbability < 1 ? SuccessProbability * fidelity : null,
            Budget = target.IsUnitary ? ErrorBudget(target) : null,
            Diagnoses = [.. QubitOrder.Check(Factor, target.Factor)],
        };
    }
}
