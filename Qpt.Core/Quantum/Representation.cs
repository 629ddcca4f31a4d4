namespace Qpt;

/// <summary>A way to write a channel down.</summary>
public enum Representation
{
    /// <summary>The process matrix χ in the Pauli basis.</summary>
    Chi,

    /// <summary>The Choi matrix.</summary>
    Choi,

    /// <summary>A list of Kraus operators.</summary>
    Kraus,

    /// <summary>The Pauli transfer matrix.</summary>
    TransferMatrix,

    /// <summary>The matrix that acts on a flattened density matrix.</summary>
    Superoperator,
}
