using MathNet.Numerics.LinearAlgebra;

namespace Qpt;

/// <summary>The orthogonal operators Γ in E(ρ) = Σ χ_ab Γ_a ρ Γ_bᴴ.</summary>
public sealed class OperatorBasis
{
    /// <summary>
    /// A certificate is only as good as the basis is unitary, so typed-in decimals are not enough here.
    /// </summary>
    private const double OrthogonalityTolerance = 1e-10;

    private readonly double[]? norms;

    private OperatorBasis(string name, HostMatrix? unitary = null, double[]? norms = null) =>
        (Name, Unitary, this.norms) = (name, unitary, norms);

    /// <summary>The Pauli strings, ordered I, X, Y, Z with the first qubit most significant. χ has trace 1.</summary>
    public static OperatorBasis Pauli { get; } = new("pauli");

    /// <summary>The operators |i⟩⟨j|, at index i·d + j. χ has trace d.</summary>
    public static OperatorBasis Computational { get; } = new("computational");

    internal string Name { get; }

    /// <summary>
    /// The normalised operators as columns, indexed (input, output); null for the two standard bases.
    /// </summary>
    internal HostMatrix? Unitary { get; }

    /// <summary>
    /// The orthonormal basis in which the χ of <paramref name="target"/> is diagonal, largest entry first. χ has trace
    /// d.
    /// </summary>
    public static OperatorBasis Svd(Channel target)
    {
        ArgumentNullException.ThrowIfNull(target);
        target.Factor.RequireDense();
        return new OperatorBasis("svd", target.Factor.Columns.Outer().Eigen().Vectors);
    }

    /// <summary>Any d² operators that are orthogonal under Tr(AᴴB). They need not be normalised.</summary>
    /// <exception cref="InvalidInputException">They are not such a basis.</exception>
    public static OperatorBasis FromOperators(IEnumerable<Matrix<Complex>> operators)
    {
        HostMatrix[] list = [.. operators.Select(Matrices.ToHost)];
        int[] sizes = [.. list.Select(matrix => matrix.CountQubits(2, 5, "A basis operator")).Distinct()];
        InvalidInputException.ThrowIf(
            sizes.Length != 1 || list.Length != 1 << (2 * sizes[0]),
            "A basis needs d² operators of one order d."
        );
        int dimension = list[0].Rows;
        double[] norms = [.. list.Select(matrix => Math.Sqrt(matrix.SquaredNorm()))];
        var unitary = HostMatrix.Create(list.Length, list.Length, (row, k) =>
            list[k][row % dimension, row / dimension] / norms[k]
        );
        InvalidInputException.ThrowIf(
            !(unitary.Outer().Distance(HostMatrix.Identity(list.Length)) < OrthogonalityTolerance),
            "The basis operators are not orthogonal."
        );
        return new OperatorBasis("custom", unitary, norms);
    }

    /// <summary>
    /// The s for which χ_ab = s_a·s_b·X_ab, where X is the trace-1 Choi state in the normalised basis.
    /// </summary>
    internal double[] Scales(int dimension)
    {
        InvalidInputException.ThrowIf(
            Unitary is not null && Unitary.Rows != dimension * dimension,
            "The basis is for another number of qubits."
        );
        return
        [
            .. Enumerable
                .Range(0, dimension * dimension)
                .Select(index => this == Pauli ? 1 : Math.Sqrt(dimension) / (norms?[index] ?? 1)),
        ];
    }

    internal HostMatrix Chi(ChoiFactor channel)
    {
        channel.RequireDense();
        int dimension = channel.Inputs;
        double[] scales = Scales(dimension);
        var columns =
            Unitary is not null ? HostMatrix.Product(Unitary, true, channel.Columns, false)
            : this == Pauli ? Quantum.Pauli.Expansion(dimension).Apply(channel.Columns)
            : HostMatrix.Create(channel.Order, channel.Rank, (row, k) =>
                channel.Columns[(row % dimension * dimension) + (row / dimension), k]
            );
        var chi = channel.Mix(columns);
        return this == Pauli ? chi : HostMatrix.Create(chi.Rows, chi.Rows, (a, b) => chi[a, b] * scales[a] * scales[b]);
    }
}
