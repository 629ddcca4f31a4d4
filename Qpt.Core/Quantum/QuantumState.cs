using MathNet.Numerics.LinearAlgebra;

namespace Qpt;

/// <summary>An immutable density matrix. The first qubit is the leftmost and most significant.</summary>
public sealed partial class QuantumState
{
    internal QuantumState(ChoiFactor factor) => Factor = factor;

    /// <summary>The number of qubits.</summary>
    public int Qubits => BitOperations.Log2((uint)Factor.Order);

    /// <summary>Tr ρ².</summary>
    public double Purity => Factor.Purity;

    /// <summary>What its file held that was not used, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal ChoiFactor Factor { get; }

    /// <summary>The pure state with these amplitudes, which need not be normalised.</summary>
    /// <exception cref="InvalidInputException">They are all zero, or their number is not a power of two.</exception>
    public static QuantumState FromKet(MathNet.Numerics.LinearAlgebra.Vector<Complex> ket)
    {
        ArgumentNullException.ThrowIfNull(ket);
        InvalidInputException.ThrowIf(
            ket.Count < 2 || ket.Count > 1 << Limits.StateQubits || !BitOperations.IsPow2(ket.Count),
            $"A ket needs 2ⁿ amplitudes, for n from 1 to {Limits.StateQubits}."
        );
        return FromFactor(ket.ToColumnMatrix().ToHost());
    }

    /// <summary>The state with this density matrix.</summary>
    /// <exception cref="InvalidInputException">It is not positive with trace 1.</exception>
    public static QuantumState FromDensityMatrix(Matrix<Complex> matrix) => FromDensityMatrix(matrix.ToHost());

    /// <summary>The names that <see cref="Named"/> knows, as text for a person.</summary>
    public static string NameList => States.NameList;

    /// <summary>
    /// A pure state by its name on the command line: bell, ghz3, w3, haar3:7, letters such as HDR, or a gate's name for
    /// that gate applied to H…H.
    /// </summary>
    /// <exception cref="InvalidInputException">No state has that name.</exception>
    public static QuantumState Named(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return States.Find(name)
            ?? (
                Gates.Find(name) is { } gate
                    ? FromFactor(gate.Factor.Kraus()[0].LeadingColumns(1))
                    : throw new InvalidInputException($"Unknown state '{name}'. Try {States.NameList}.")
            );
    }

    /// <summary>The density matrix ρ.</summary>
    public Matrix<Complex> DensityMatrix() => Factor.Mix(Factor.Columns).ToMathNet();

    /// <summary>The squared Uhlmann fidelity.</summary>
    public double Fidelity(QuantumState other)
    {
        ArgumentNullException.ThrowIfNull(other);
        InvalidInputException.ThrowIf(
            other.Qubits != Qubits,
            $"One state has {Messages.Count(Qubits, "qubit")}, but the other has {other.Qubits}."
        );
        return Factor.Fidelity(other.Factor);
    }

    /// <inheritdoc/>
    public override string ToString() =>
        Messages.Invariant($"State of {Messages.Count(Qubits, "qubit")}, purity {Purity:F4}");

    /// <summary>Reverses the qubits if the convention does. It is its own inverse.</summary>
    internal QuantumState InQubitOrder(Convention convention) => new(Representations.InQubitOrder(Factor, convention));

    internal static QuantumState FromDensityMatrix(HostMatrix matrix)
    {
        matrix.CountQubits(2, Limits.StateQubits, "The density matrix");
        var factor = matrix.RequirePositiveFactor("The density matrix");
        InvalidInputException.ThrowIf(
            Math.Abs(factor.SquaredNorm() - 1) > Matrices.InputTolerance,
            "The density matrix must have trace 1."
        );
        return FromFactor(factor);
    }

    internal static QuantumState FromFactor(HostMatrix factor)
    {
        double norm = Math.Sqrt(factor.SquaredNorm());
        InvalidInputException.ThrowIf(
            norm == 0 || !double.IsFinite(norm),
            "A state needs finite amplitudes that are not all zero."
        );
        return new QuantumState(new ChoiFactor(1, 1 / norm * factor));
    }
}
