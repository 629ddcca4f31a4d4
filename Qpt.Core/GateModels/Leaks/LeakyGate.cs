namespace Qpt.GateModels.Leaks;

/// <summary>A gate on two levels, and then its leakage.</summary>
internal sealed class LeakyGate(NoisyGate gate, LeakPrior leaks) : IGateModel
{
    public IEnumerable<Block> Blocks => [.. gate.Blocks, .. leaks.Blocks];

    public GateTerms Build(Formula formula) => gate.Build(formula) with { Leaks = leaks.Build(formula, gate.Centre) };
}
