namespace Qpt;

/// <summary>Whose qubit order, normalisation and signs a representation follows.</summary>
public enum Convention
{
    /// <summary>
    /// Ours: first qubit leftmost, Choi state output ⊗ input, χ and Choi of trace 1, density matrices flattened by
    /// rows.
    /// </summary>
    Qpt,

    /// <summary>
    /// Qiskit's: first qubit rightmost, Choi matrix input ⊗ output, χ and Choi of trace d, flattened by columns.
    /// </summary>
    Qiskit,

    /// <summary>
    /// forest-benchmarking's: first qubit leftmost, Choi matrix input ⊗ output of trace d, χ of trace 1, flattened by
    /// columns.
    /// </summary>
    Forest,

    /// <summary>
    /// QuTiP's: as <see cref="Forest"/>, but χ and the transfer matrix are those of <c>to_chi</c> and
    /// <c>to_superpauli</c>, with the sign of Y flipped, and χ has trace d².
    /// </summary>
    Qutip,
}
