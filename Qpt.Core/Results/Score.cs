using Qpt.Estimators.Draws;
using Qpt.Results;

namespace Qpt;

/// <summary>All that a result, or a bare channel, says against one target.</summary>
public sealed partial class Score
{
    internal Score(string name, ChoiFactor target, double fidelity) =>
        (Name, Factor, Fidelity) = (name, target, fidelity);

    /// <summary>What the target is called.</summary>
    public string Name { get; }

    /// <summary>The channel that was scored; null for a state.</summary>
    public Channel? Channel { get; internal init; }

    /// <summary>The target, if it is a channel.</summary>
    public Channel? TargetChannel { get; internal init; }

    /// <summary>The target, if it is a state.</summary>
    public QuantumState? TargetState => TargetChannel is null ? new QuantumState(Factor) : null;

    /// <summary>The process fidelity, or the fidelity of a state.</summary>
    public double Fidelity { get; }

    /// <summary>Its 95% interval; null without draws.</summary>
    public (double Low, double High)? Interval { get; internal init; }

    /// <summary>
    /// What was added to the quantiles of the draws' fidelities to give the interval, for the scatter of their coherent
    /// error.
    /// </summary>
    public double? Correction => Spread?.Correction;

    /// <summary>The number of independent draws that would say as much about the fidelity.</summary>
    public double? EffectiveDraws => Spread?.Mixing.EffectiveDraws;

    /// <summary>The rank-normalised split R-hat of the fidelity, which is near 1 if the chains agree.</summary>
    public double? RHat => Spread?.Mixing.RHat;

    /// <summary>The fidelity with lost probability counted as error, where something is lost.</summary>
    public double? WithLoss { get; internal init; }

    /// <summary>Its 95% interval; null without draws.</summary>
    public (double Low, double High)? IntervalWithLoss { get; internal init; }

    /// <summary>
    /// The fidelity to quote: that <see cref="WithLoss"/> where there is one, and otherwise the plain one.
    /// </summary>
    public Estimate Quoted => WithLoss is { } withLoss ? new(withLoss, IntervalWithLoss) : new(Fidelity, Interval);

    /// <summary>The result's leakage, which the fidelity counts as error; null for data with two levels.</summary>
    public Leakage? Leakage { get; internal init; }

    /// <summary>What free Z rotations would give; null unless the target is a unitary gate.</summary>
    public VirtualZ? VirtualZ { get; internal init; }

    /// <summary>The scored gate's fSim angles, if it has them.</summary>
    public FSimAngles? FSim { get; internal init; }

    /// <summary>What the infidelity is made of; null unless the target is a unitary gate.</summary>
    public ErrorBudget? Budget { get; internal init; }

    /// <summary>A bracket of the diamond distance, after <see cref="WithDiamondDistance"/>.</summary>
    public (double Lower, double Upper)? DiamondDistance { get; private set; }

    /// <summary>The result's diagnoses, after those that need a target.</summary>
    public IReadOnlyList<Diagnosis> Diagnoses { get; internal init; } = [];

    internal ChoiFactor Factor { get; }

    /// <summary>Whether the settings leave the fidelity open.</summary>
    internal bool IsOpen => Diagnoses.Any(diagnosis => diagnosis.Code == Codes.Unidentifiable);

    internal ChannelPosterior? Posterior { get; init; }

    /// <summary>Null for a bare channel.</summary>
    internal ApparatusKind? Apparatus { get; init; }

    internal FidelitySpread? Spread { get; init; }

    /// <summary>The same figures, and the <see cref="Channel.DiamondDistance"/> too.</summary>
    /// <exception cref="InvalidInputException">This is a state, or a channel of more than five qubits.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public Score WithDiamondDistance(CancellationToken cancellationToken = default)
    {
        InvalidInputException.ThrowIf(Channel is null || TargetChannel is null, "A state has no diamond distance.");
        InvalidInputException.ThrowIf(
            Factor.Order > Limits.ExportOrder,
            "The diamond distance takes up to five qubits."
        );
        var copy = (Score)MemberwiseClone();
        copy.DiamondDistance = Channel.DiamondDistance(TargetChannel, cancellationToken);
        return copy;
    }

    /// <inheritdoc/>
    public override string ToString() => $"Fidelity {Quoted} to {Name}, {Messages.Count(Diagnoses.Count, "warning")}";

    /// <summary>The average gate fidelity that belongs to a process fidelity.</summary>
    internal double Averaged(double fidelity) =>
        ((Factor.Inputs * fidelity) + 1 - (Channel?.Leakage ?? 0)) / (Factor.Inputs + 1);
}
