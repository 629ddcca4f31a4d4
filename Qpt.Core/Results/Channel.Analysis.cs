using Qpt.Results;

namespace Qpt;

/// <content>What is wrong with a channel, against a target.</content>
public sealed partial class Channel
{
    /// <summary>The coherent and incoherent parts of the infidelity, and the terms of the error generator.</summary>
    /// <exception cref="InvalidInputException">The target is not unitary.</exception>
    public ErrorBudget ErrorBudget(Channel target) => ErrorAnalysis.Of(this, target, draws: null);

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
