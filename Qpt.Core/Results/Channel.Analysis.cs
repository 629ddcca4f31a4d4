using Qpt.Results;
using Qpt.Results.Tuning;

namespace Qpt;

/// <content>What is wrong with a channel, against a target.</content>
public sealed partial class Channel
{
    /// <summary>The fSim angles; null unless this is a two-qubit gate that nearly conserves excitations.</summary>
    public FSimAngles? FSim => FSimAnalysis.Of(this, posterior: null);

    /// <summary>The coherent and incoherent parts of the infidelity, and the terms of the error generator.</summary>
    /// <exception cref="InvalidInputException">The target is not unitary.</exception>
    public ErrorBudget ErrorBudget(Channel target) => ErrorAnalysis.Of(this, target, VirtualZ(target), draws: null);

    /// <summary>The Z rotations that bring the gate nearest to the target, and the fidelity with them.</summary>
    /// <exception cref="InvalidInputException">The target is not unitary.</exception>
    public VirtualZ VirtualZ(Channel target) => PhaseAnalysis.Of(this, RequireUnitary(target), posterior: null);

    /// <summary>
    /// A certified bracket of ‖E − T‖◇, from 0 to 2, within 0.1% of itself. Losses count. It takes up to five qubits.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public (double Lower, double Upper) DiamondDistance(Channel target, CancellationToken cancellationToken = default)
    {
        RequireSameSize(target);
        return DiamondNorm.Between(this, target, cancellationToken);
    }
}
