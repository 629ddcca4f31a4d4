using MathNet.Numerics.LinearAlgebra;

namespace Qpt;

/// <summary>
/// An immutable, completely positive map on qubits. The first qubit is the leftmost and most significant.
/// </summary>
/// <remarks>
/// A channel preserves the trace unless it is post-selected. The representations and figures of a post-selected one
/// describe the map divided by its <see cref="SuccessProbability"/>.
/// </remarks>
public sealed partial class Channel
{
    /// <summary>A norm that is nearer to 1 than this comes from doubles, not from a few decimals.</summary>
    private const double NormTolerance = 1e-10;

    internal Channel(ChoiFactor factor, double successProbability = 1) =>
        (Factor, SuccessProbability) = (factor, successProbability);

    /// <summary>The number of qubits.</summary>
    public int Qubits => BitOperations.Log2((uint)Dimension);

    /// <summary>
    /// The probability that a maximally mixed input gives an output: 1 unless the channel is post-selected.
    /// </summary>
    public double SuccessProbability { get; }

    /// <summary>
    /// The weight of the fully depolarising channel that is kept apart from the Kraus operators, as by the quick fit.
    /// </summary>
    public double DepolarizingWeight => Factor.Depolarizing;

    /// <summary>
    /// The chance of leaving the computational space, if this is the block of a gate that leaks; otherwise zero. Unlike
    /// post-selection, it counts as error in the fidelities.
    /// </summary>
    public double Leakage => IsLeaky ? 1 - SuccessProbability : 0;

    /// <summary>What its file held that was not used, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal bool IsLeaky { get; init; }

    internal ChoiFactor Factor { get; }

    internal int Dimension => Factor.Inputs;

    /// <summary>The channel ρ ↦ UρUᴴ.</summary>
    /// <exception cref="InvalidInputException">The matrix is not unitary.</exception>
    public static Channel FromUnitary(Matrix<Complex> unitary) => FromUnitary(unitary.ToHost());

    /// <summary>The channel ρ ↦ ΣKρKᴴ. It is post-selected if ΣKᴴK lies below the identity.</summary>
    /// <param name="kraus">The operators.</param>
    /// <param name="successProbability">For a post-selected map that is given at trace 1, its true trace.</param>
    /// <exception cref="InvalidInputException">The operators differ in size, or increase the trace.</exception>
    public static Channel FromKraus(IEnumerable<Matrix<Complex>> kraus, double successProbability = 1) =>
        FromOperators([.. kraus.Select(Matrices.ToHost)], 0, successProbability);

    /// <summary>The channel with this χ in the Pauli basis, of trace 1.</summary>
    /// <param name="chi">The matrix.</param>
    /// <param name="successProbability">For a post-selected map that is given at trace 1, its true trace.</param>
    /// <exception cref="InvalidInputException">
    /// The map is not physical. <see cref="Project"/> finds the nearest that is.
    /// </exception>
    public static Channel FromChi(Matrix<Complex> chi, double successProbability = 1) =>
        Representations.Read(chi.ToHost(), Representation.Chi, Convention.Qpt, successProbability);

    /// <summary>The channel with this Choi state, output ⊗ input, of trace 1.</summary>
    /// <param name="choi">The matrix.</param>
    /// <param name="successProbability">For a post-selected map that is given at trace 1, its true trace.</param>
    /// <exception cref="InvalidInputException">The map is not physical.</exception>
    public static Channel FromChoi(Matrix<Complex> choi, double successProbability = 1) =>
        Representations.Read(choi.ToHost(), Representation.Choi, Convention.Qpt, successProbability);

    /// <summary>The channel with the Pauli transfer matrix R_ij = Tr(P_i E(P_j))/d.</summary>
    /// <param name="transferMatrix">The matrix.</param>
    /// <param name="successProbability">For a post-selected map that is given at trace 1, its true trace.</param>
    /// <exception cref="InvalidInputException">The map is not physical.</exception>
    public static Channel FromTransferMatrix(Matrix<double> transferMatrix, double successProbability = 1)
    {
        ArgumentNullException.ThrowIfNull(transferMatrix);
        return Representations.Read(
            transferMatrix.ToComplex().ToHost(),
            Representation.TransferMatrix,
            Convention.Qpt,
            successProbability
        );
    }

    /// <summary>The process matrix χ, in the Pauli basis with trace 1 unless another basis is given.</summary>
    public Matrix<Complex> Chi(OperatorBasis? basis = null) => (basis ?? OperatorBasis.Pauli).Chi(Factor).ToMathNet();

    /// <summary>The diagonal of χ in the Pauli basis. Unlike χ itself, it is quick at any size.</summary>
    public IReadOnlyList<double> ChiDiagonal()
    {
        var columns = Pauli.Expansion(Dimension).Apply(Factor.Columns);
        return [.. Enumerable.Range(0, Factor.Order).Select(row => Factor.Mix(columns.Pick([row]))[0, 0].Real)];
    }

    /// <summary>The entries of χ in the Pauli basis whose row and column are both among these.</summary>
    public Matrix<Complex> ChiBlock(IReadOnlyList<int> indices)
    {
        InvalidInputException.ThrowIf(
            indices.Any(index => index < 0 || index >= Dimension * Dimension),
            $"An index of χ must lie between 0 and {(Dimension * Dimension) - 1}."
        );
        return Factor.Mix(Pauli.Expansion(Dimension).Apply(Factor.Columns).Pick(indices)).ToMathNet();
    }

    /// <summary>The Choi state, output ⊗ input, of trace 1.</summary>
    public Matrix<Complex> Choi() => ToMatrix(Representation.Choi);

    /// <summary>The Pauli transfer matrix R_ij = Tr(P_i E(P_j))/d.</summary>
    public Matrix<double> TransferMatrix() => ToMatrix(Representation.TransferMatrix).Real();

    /// <summary>Orthogonal Kraus operators, heaviest first.</summary>
    /// <remarks>
    /// A <see cref="DepolarizingWeight"/> makes d² of them. At six qubits that is 270 MB, which
    /// <see cref="KrausWithoutDepolarizing"/> avoids.
    /// </remarks>
    public IReadOnlyList<Matrix<Complex>> Kraus(Convention convention = Convention.Qpt) =>
        [.. Representations.Kraus(Factor, convention).Select(Matrices.ToMathNet)];

    /// <summary>
    /// The operators K in ρ ↦ (1 − w)·ΣKρKᴴ + w·I/d, where w is the <see cref="DepolarizingWeight"/>.
    /// </summary>
    public IReadOnlyList<Matrix<Complex>> KrausWithoutDepolarizing(Convention convention = Convention.Qpt) =>
        [.. Representations.Kraus(Factor with { Depolarizing = 0 }, convention).Select(Matrices.ToMathNet)];

    /// <summary>
    /// One of the d² × d² representations, with the order, normalisation and signs that a tool expects.
    /// </summary>
    public Matrix<Complex> ToMatrix(Representation representation, Convention convention = Convention.Qpt) =>
        Representations.Matrix(Factor, representation, convention).ToMathNet();

    /// <summary>The channel that applies this one and then <paramref name="next"/>.</summary>
    public Channel Then(Channel next)
    {
        RequireSameSize(next);

        // The depolarising part stays a mere weight only if it comes last, after a map that preserves the trace.
        bool preserving = SuccessProbability == 1 && next.SuccessProbability == 1;
        var last = preserving ? next.Factor : next.Factor.Expanded();
        HostMatrix[] first = Factor.Expanded().Kraus();
        InvalidInputException.ThrowIf(
            (double)first.Length * last.Rank * Factor.Order > Limits.FactorEntries,
            "The product has too many Kraus operators to hold. Apply the depolarising noise last."
        );
        var product = ChoiFactor.FromKraus([.. last.Kraus().SelectMany(b => first.Select(a => b * a))]).Canonical();
        return Checked(product with { Depolarizing = last.Depolarizing }, SuccessProbability * next.SuccessProbability)
            .Leaking(IsLeaky || next.IsLeaky);
    }

    /// <summary>
    /// The channel that applies this one to the first qubits and <paramref name="other"/> to the rest.
    /// </summary>
    public Channel Tensor(Channel other)
    {
        ArgumentNullException.ThrowIfNull(other);
        InvalidInputException.ThrowIf(
            Qubits + other.Qubits > Limits.ProcessQubits,
            $"A channel has at most {Limits.ProcessQubits} qubits."
        );
        HostMatrix[] second = other.Factor.Expanded().Kraus();
        return new Channel(
            ChoiFactor.FromKraus([.. Factor.Expanded().Kraus().SelectMany(a => second.Select(a.Kronecker))]),
            SuccessProbability * other.SuccessProbability
        ).Leaking(IsLeaky || other.IsLeaky);
    }

    /// <summary>The state that comes out, given that one does.</summary>
    public QuantumState Apply(QuantumState state)
    {
        ArgumentNullException.ThrowIfNull(state);
        InvalidInputException.ThrowIf(
            state.Qubits != Qubits,
            $"The state has {Messages.Count(state.Qubits, "qubit")}, but the channel has {Qubits}."
        );
        var input = state.Factor.Expanded().Columns;
        var output =
            (1 - Factor.Depolarizing)
            * Factor.Kraus().Select(kraus => kraus * input).Aggregate(Matrices.Beside).Outer();
        for (int index = 0; index < Dimension; index++)
            output[index, index] += Factor.Depolarizing / Dimension;
        return QuantumState.FromFactor(output.RequirePositiveFactor("The output"));
    }

    /// <inheritdoc/>
    public override string ToString() =>
        Messages.Invariant($"Channel on {Messages.Count(Qubits, "qubit")}, purity {Purity:F4}")
        + (SuccessProbability < 1 ? Messages.Invariant($", loses {1 - SuccessProbability:G3}") : "");

    /// <summary>The same map, with what it loses taken as leakage if that is asked for.</summary>
    internal Channel Leaking(bool isLeaky) => isLeaky ? new(Factor, SuccessProbability) { IsLeaky = true } : this;

    internal static Channel FromUnitary(HostMatrix unitary)
    {
        unitary.CountQubits(2, Limits.ProcessQubits, "The unitary");
        InvalidInputException.ThrowIf(
            unitary.Outer().Eigenvalues().Any(value => Math.Abs(value - 1) > Matrices.InputTolerance),
            "The matrix is not unitary."
        );
        return new Channel(ChoiFactor.FromKraus([unitary]).TracePreserving());
    }

    internal static Channel FromOperators(HostMatrix[] kraus, double depolarizing, double scale)
    {
        int sizes = kraus
            .Select(matrix => matrix.CountQubits(2, Limits.ProcessQubits, "A Kraus operator"))
            .Distinct()
            .Count();
        InvalidInputException.ThrowIf(sizes != 1, "A channel needs one or more Kraus operators of the same size.");
        InvalidInputException.ThrowUnlessProbability(depolarizing, "The depolarising weight");
        return Checked(ChoiFactor.FromKraus(kraus) with { Depolarizing = depolarizing }, scale);
    }

    /// <summary>The channel that is <paramref name="scale"/> times a map whose columns may have any norm.</summary>
    /// <remarks>
    /// The columns may be rounded, so a trace that is nearly kept is made exact. The scale is taken as given.
    /// Columns of norm 1 that lose something were not rounded, and keep their uneven losses.
    /// </remarks>
    internal static Channel Checked(ChoiFactor factor, double scale)
    {
        InvalidInputException.ThrowUnlessProbability(scale, "The success probability");
        double norm = factor.Columns.SquaredNorm();
        double most = scale * factor.LargestSurvival;
        InvalidInputException.ThrowIf(
            most > 1 + Matrices.InputTolerance || norm == 0 || scale == 0,
            $"The map multiplies a state's trace by up to {most:G4}, not 1. Check its normalisation: "
                + $"χ and the Choi state have trace 1."
        );

        double weight = factor.Depolarizing;
        double[] survivals = factor.KrausSum.Eigenvalues();
        bool keepsTrace =
            survivals[^1] > 0.5
            && survivals.All(value => (1 - weight) * Math.Abs(value - 1) <= Matrices.InputTolerance);
        bool losesUnevenly =
            scale < 1
            && Math.Abs(norm - 1) <= NormTolerance
            && survivals.Any(value => Math.Abs(value - 1) > NormTolerance);
        if (keepsTrace && !losesUnevenly)
            return new Channel(factor.TracePreserving(), scale);

        double trace = ((1 - weight) * norm) + weight;
        return new Channel(
            new ChoiFactor(factor.Inputs, 1 / Math.Sqrt(norm) * factor.Columns, weight / trace),
            Math.Min(1, scale * trace)
        );
    }

    private void RequireSameSize(Channel other)
    {
        ArgumentNullException.ThrowIfNull(other);
        InvalidInputException.ThrowIf(
            other.Qubits != Qubits,
            $"One channel has {Messages.Count(Qubits, "qubit")}, but the other has {other.Qubits}."
        );
    }
}
