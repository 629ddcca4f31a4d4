namespace Qpt.Apparatus;

/// <summary>What prepares the inputs and reads the outcomes. All their errors are behind this.</summary>
internal interface IApparatus
{
    /// <summary>What is unknown about it. Each unknown is a unit normal beforehand.</summary>
    IEnumerable<Block> Blocks { get; }

    /// <summary>The states that it really prepares and the effects that it really measures, at unknowns of 0.</summary>
    Design Realize(IReadOnlyList<Measurement> rows);

    /// <summary>Adds the steps from its unknowns to its pulses; null if those stay as they are realised.</summary>
    ApparatusTerms? Build(Formula formula) => null;

    /// <summary>What it records for the sorted rows, from their probabilities under <see cref="Realize"/>.</summary>
    Term Detect(Formula formula, Term probabilities);
}

/// <summary>An apparatus on a device.</summary>
/// <param name="Pulses">Each qubit's preparations, and then its measurements.</param>
/// <param name="Operators">For each of those, the four traces of the state or the effect that it really gives.</param>
/// <param name="Confusion">The chance of each reading, indexed [read, true] over all the qubits.</param>
internal sealed record ApparatusTerms(Pulse[] Pulses, Term Operators, Term Confusion)
{
    /// <summary>
    /// With three levels, a like matrix for the errors to and from the level 2, which follow the others.
    /// </summary>
    public Term? LeakConfusion { get; init; }
}
