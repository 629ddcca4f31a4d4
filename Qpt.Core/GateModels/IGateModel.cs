namespace Qpt.GateModels;

/// <summary>A way to write a gate as real unknowns. It knows nothing of the apparatus or the counts.</summary>
internal interface IGateModel
{
    IEnumerable<Block> Blocks { get; }

    /// <summary>Adds the steps from its unknowns to the gate.</summary>
    GateTerms Build(Formula formula);
}

/// <summary>A gate on a device: a mixture of some Kraus operators and of <see cref="PauliFlips"/>.</summary>
/// <param name="Kraus">A factor of the Choi matrix, without any <see cref="HiddenOperator"/>.</param>
/// <param name="Weights">Two numbers: the weight of the operators, and that of the flips.</param>
/// <param name="FlipShares">Each flip's share of the second; null if the flips just depolarise.</param>
/// <param name="Fault">Zero, or NaN where the unknowns describe no channel.</param>
internal sealed record GateTerms(Term Kraus, Term Weights, Term? FlipShares, DeviceVector Fault)
{
    /// <summary>The leakage that follows, if the gate has a third level.</summary>
    public Leaks.LeakTerms? Leaks { get; init; }
}
