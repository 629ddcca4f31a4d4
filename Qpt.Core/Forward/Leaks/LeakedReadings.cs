namespace Qpt.Forward.Leaks;

/// <summary>The chances of a schedule's three-level outcomes, indexed [outcome, circuit].</summary>
internal sealed class LeakedReadings(Formula formula, Schedule schedule)
{
    private readonly ThreeLevels levels = new(schedule.Qubits);
    private readonly int circuits = schedule.Bases.Length;

    /// <summary>Those of the computational space, from its two-level outcomes.</summary>
    public Term OfOutcomes(Term outcomes) =>
        formula.Placed(
            outcomes,
            levels.Count * circuits,
            from outcome in Enumerable.Range(0, 1 << schedule.Qubits)
            let start = levels.Of(outcome) * circuits
            from circuit in Enumerable.Range(0, circuits)
            select (start + circuit, (outcome * circuits) + circuit, 1.0)
        );

    /// <summary>Those of the leaked levels, from their populations. Pulses leave a 2 alone.</summary>
    public Term OfPopulations(Term populations) =>
        formula.Placed(
            populations,
            levels.Count * circuits,
            from level in levels.Leaked.Index()
            let own = levels.Split(level.Item)
            from outcome in Enumerable.Range(0, 1 << schedule.Qubits)
            where (outcome & own.Leaked) == 0
            let start = levels.Of(outcome, own.Leaked) * circuits
            from circuit in Enumerable.Range(0, circuits)
            select (start + circuit, (level.Index * circuits) + circuit, Chance(schedule.Bases[circuit], own, outcome))
        );

    private double Chance(Pulse[] basis, (int Bits, int Leaked) level, int outcome)
    {
        double chance = 1;
        foreach (var pulse in basis)
        {
            int mask = levels.Mask(pulse.Qubit);
            double zero = (pulse.Operator.I + ((level.Bits & mask) == 0 ? pulse.Operator.Z : -pulse.Operator.Z)) / 2;
            chance *= (level.Leaked & mask) != 0 ? 1 : ((outcome & mask) == 0 ? zero : 1 - zero);
        }

        return chance;
    }
}
