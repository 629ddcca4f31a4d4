using Qpt.Diagnostics;
using Qpt.Results;

namespace Qpt;

/// <content>A bare channel against a target.</content>
public sealed partial class Channel
{
    /// <summary>The fidelity and the error budget against a target of this name, with any doubt about that.</summary>
    public Score ScoreAgainst(Channel target, string name = "the target")
    {
        double fidelity = ProcessFidelity(target);
        var phases = target.IsUnitary ? VirtualZ(target) : null;
        return new Score(name, target.Factor, fidelity)
        {
            Channel = this,
            TargetChannel = target,
            WithLoss = SuccessProbability < 1 && !IsLeaky ? SuccessProbability * fidelity : null,
            VirtualZ = phases,
            Budget = phases is null ? null : ErrorAnalysis.Of(this, target, phases, draws: null),
            FSim = FSim,
            Diagnoses =
            [
                .. QubitOrder.Check(Factor, target.Factor),
                .. Warnings.Union(target.Warnings).Select(note => new Diagnosis(Codes.LeftOut, note)),
            ],
        };
    }
}
