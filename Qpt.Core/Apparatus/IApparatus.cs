namespace Qpt.Apparatus;

/// <summary>What prepares the inputs and reads the outcomes. All their errors are behind this.</summary>
internal interface IApparatus
{
    /// <summary>What is unknown about it. Each unknown is a unit normal beforehand.</summary>
    IEnumerable<Block> Blocks { get; }

    /// <summary>The states that it really prepares and the effects that it really measures, at unknowns of 0.</summary>
    Design Realize(IReadOnlyList<Measurement> rows);

    /// <summary>What it records for the sorted rows, from their probabilities under <see cref="Realize"/>.</summary>
    Term Detect(Formula formula, Term probabilities);
}
