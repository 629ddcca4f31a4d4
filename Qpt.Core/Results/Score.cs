using Qpt.Diagnostics;
using Qpt.Quantum;

namespace Qpt.Results;

/// <summary>All that a result, or a bare channel, says against one target.</summary>
internal sealed record Score(string Name, ChoiFactor Target, double Fidelity)
{
    public (double Low, double High)? Interval { get; init; }

    /// <summary>
    /// The fidelity of the map as it is, not divided by its success probability, where something is lost.
    /// </summary>
    public double? WithLoss { get; init; }

    public (double Low, double High)? IntervalWithLoss { get; init; }

    /// <summary>Null unless the target is a unitary gate.</summary>
    public ErrorBudget? Budget { get; init; }

    public (double Lower, double Upper)? Diamond { get; init; }

    /// <summary>The result's diagnoses, with those that need a target.</summary>
    public IReadOnlyList<Diagnosis> Diagnoses { get; init; } = [];

    public static Score Of(Channel channel, Channel target, string name)
    {
        double fidelity = channel.ProcessFidelity(target);
        return new Score(name, target.Factor, fidelity)
        {
            WithLoss = channel.SuccessProbability < 1 ? channel.SuccessProbability * fidelity : null,
            Budget = target.IsUnitary ? channel.ErrorBudget(target) : null,
            Diagnoses = [.. QubitOrder.Check(channel.Factor, target.Factor)],
        };
    }

    /// <summary>The average gate fidelity that belongs to a process fidelity.</summary>
    public double Averaged(double fidelity) => ((Target.Inputs * fidelity) + 1) / (Target.Inputs + 1);
}
