using Qpt.Forward;
using Qpt.Kernels.Cpu;

namespace Qpt;

/// <summary>
/// The generalised restricted isometry property (GRIP) of random Pauli observables, from the two propositions of Ma and
/// Shang.
/// </summary>
public static class Grip
{
    /// <summary>
    /// The propositions' number of observables: C·r·d²·ln⁶d for a Choi state, and C·r·d·ln⁶d for a state.
    /// </summary>
    /// <param name="scheme"><see cref="Scheme.Choi"/> or <see cref="Scheme.State"/>.</param>
    /// <param name="qubits">The qubits of the channel or state; d is 2 to this power.</param>
    /// <param name="rank">The rank r.</param>
    /// <param name="constant">The constant C, which the paper leaves unknown. It grows as 1/δ².</param>
    public static double RequiredObservables(Scheme scheme, int qubits, int rank, double constant)
    {
        InvalidInputException.ThrowIf(rank < 1 || !(constant > 0), "The rank and the constant must be above zero.");
        return constant * rank * Order(scheme, qubits) * Math.Pow(qubits * Math.Log(2), 6);
    }

    /// <summary>
    /// The propositions' bound on each entry of the corruption: δ/(4d√s) for a Choi state, and δ/(4√(ds)) for a state.
    /// </summary>
    /// <param name="scheme"><see cref="Scheme.Choi"/> or <see cref="Scheme.State"/>.</param>
    /// <param name="qubits">The qubits of the channel or state.</param>
    /// <param name="sparsity">The number s of corrupted rows.</param>
    /// <param name="delta">The constant δ, between 0 and 1.</param>
    public static double LargestCorruption(Scheme scheme, int qubits, int sparsity, double delta)
    {
        InvalidInputException.ThrowIf(
            sparsity < 1 || delta is not (> 0 and < 1),
            "The sparsity must be above zero, and δ between 0 and 1."
        );
        return delta / (4 * Math.Sqrt(Order(scheme, qubits) * sparsity));
    }

    /// <summary>
    /// A lower estimate of δ: the largest |‖A(X) + v‖²/(‖X‖² + ‖v‖²) − 1| over random Hermitian X of the given rank,
    /// each with its worst v of the given sparsity. The true δ may be far larger, so this guarantees nothing.
    /// </summary>
    /// <param name="observables">
    /// Rows of Pauli observables on a state or a Choi state; their values are ignored.
    /// </param>
    /// <param name="rank">The rank of X.</param>
    /// <param name="sparsity">The number of non-zero entries of v, which may be zero.</param>
    /// <param name="trials">The number of random X.</param>
    /// <param name="seed">The same seed gives the same estimate, and more trials never a lower one.</param>
    public static double EstimateDelta(
        IReadOnlyList<Measurement> observables,
        int rank,
        int sparsity,
        int trials,
        int seed
    )
    {
        var data = new TomographyData(observables);
        var design = new Design(data.Rows);
        double gain = Math.Sqrt(Order(design.Scheme, design.Qubits) / design.Count);
        double delta = 0;
        InvalidInputException.ThrowIf(
            !data.ValuesAreExpectations || design.Order > Limits.DenseOrder,
            "The estimate needs Pauli observables on up to eight qubits in all."
        );
        InvalidInputException.ThrowIf(
            rank < 1 || rank > design.Order || sparsity < 0 || sparsity > design.Count || trials < 1,
            "The rank, the sparsity or the number of trials is out of range."
        );

        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var sensing = new MatrixSensing(workspace, design, null);
        var matrix = workspace.Complex(design.Order, design.Order);
        var rows = workspace.Vector(design.Count);
        for (int trial = 0; trial < trials; trial++)
        {
            var random = new SeededRandom(seed, Purpose.Isometry, trial);
            var columns = random.Gaussian(design.Order, rank);
            var sample = HostMatrix.Product(
                columns * random.Gaussian(rank, rank).HermitianPart(),
                false,
                columns,
                true
            );
            device.Write(sample.WithWeight(gain * gain).Data, matrix.Entries);
            sensing.Apply(matrix, rows);
            double[] squares = [.. device.ToArray(rows).Select(value => value * value).OrderDescending()];

            // The worst v lies along the largest entries of A(X), and its worst size solves a 2 × 2 eigenproblem.
            double half = Math.Abs(squares.Sum() - 1) / 2;
            delta = Math.Max(delta, half + Math.Sqrt((half * half) + squares.Take(sparsity).Sum()));
        }

        return delta;
    }

    private static double Order(Scheme scheme, int qubits) =>
        scheme is Scheme.Choi or Scheme.State && qubits > 0
            ? Math.Pow(scheme == Scheme.Choi ? 4 : 2, qubits)
            : throw new InvalidInputException(
                "The propositions are about the Choi and state schemes, on one qubit or more."
            );
}
