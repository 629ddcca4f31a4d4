using Qpt.GateModels;

namespace Qpt.Forward;

/// <summary>A gate's Pauli transfer matrix on a device. It is stored transposed, as [input, output].</summary>
internal static class TransferMatrix
{
    public static double[] Of(ChoiFactor channel) =>
        Representations.Matrix(channel, Representation.TransferMatrix, Convention.Qpt).Transpose().Data[
            ..(channel.Order * channel.Order)
        ];

    /// <param name="formula">Gets the steps.</param>
    /// <param name="gate">The gate.</param>
    /// <param name="qubits">Its size.</param>
    /// <param name="flipped">The transfer matrix of the unitary that its flips go with, if they are uneven.</param>
    public static Term Build(Formula formula, GateTerms gate, int qubits, double[]? flipped)
    {
        int order = 1 << (2 * qubits);
        Term Weight(int part, double scale) => formula.Linear(gate.Weights, (_, k) => k == part ? scale : 0, 0);
        var ofOperators = Coordinates(formula, Weight(0, 1 << qubits), gate.Kraus, qubits);
        if (gate.FlipShares is not { } shares)
            return formula.Sum(
                ofOperators,
                formula.Outer(Weight(1, 1), formula.Constant([1, .. new double[(order * order) - 1]]))
            );

        // Flips after the gate scale each output string, and flips before it each input string.
        ArgumentNullException.ThrowIfNull(flipped);
        var factors = formula.Outer(Weight(1, 1), PauliFlips.Factors(formula, shares, order));
        Term Padded(Term side, int place)
        {
            int[] sources = [.. Enumerable.Range(0, order).Select(index => (place * order) + index)];
            var placed = formula.Sparse(SparseMatrix.Uniform(2 * order, 1, sources, Ones(order)).Transpose(), side);
            return formula.Affine(
                placed,
                1,
                [.. Enumerable.Range(0, 2 * order).Select(k => k / order == place ? 0 : 1.0)]
            );
        }

        // The sum of the two sides' factors is a product of two columns and two rows, with ones in one of each.
        var scales = formula.Product(
            new Shaped(Padded(factors.Slice(order, order), 1), x => x.AsReal(2, order).Transposed),
            new Shaped(Padded(factors.Slice(0, order), 0), x => x.AsReal(2, order))
        );
        return formula.Sum(ofOperators, formula.Times(scales, formula.Constant(flipped)));
    }

    private static double[] Ones(int count) => [.. Enumerable.Repeat(1.0, count)];

    /// <summary>The Pauli coordinates of the Choi matrix weight·V·Vᴴ.</summary>
    /// <remarks>With V = A + iB, the real and imaginary parts of V·Vᴴ add up to (A + B)·Aᵀ + (B − A)·Bᵀ.</remarks>
    public static Term Coordinates(Formula formula, Term weight, Term kraus, int qubits)
    {
        int order = 1 << (2 * qubits);
        int plane = kraus.Length / 2;
        int rank = plane / order;

        // The rows of (p·A + q·B)ᵀ and then those of (r·A + s·B)ᵀ.
        Term Rows(double p, double q, double r, double s)
        {
            var table = new SparseMatrix.Builder(kraus.Length);
            for (int index = 0; index < kraus.Length; index++)
            {
                var (part, k, entry) = (index / plane, index % plane / order, index % order);
                table.Add((entry * rank) + k, part == 0 ? p : r);
                table.Add(plane + (entry * rank) + k, part == 0 ? q : s);
                table.EndRow();
            }

            return formula.Sparse(table.Build(), kraus);
        }

        var summed = formula.Product(
            new Shaped(formula.Outer(weight, Rows(1, 1, -1, 1)), x => x.AsReal(2 * rank, order).Transposed),
            new Shaped(Rows(1, 0, 0, 1), x => x.AsReal(2 * rank, order))
        );
        var transform = new PauliCoordinates(formula.Workspace, qubits, qubits, isChi: false, isSummed: true);
        return formula.Chain(
            summed,
            order * order,
            coordinates => transform.ToCoordinates(summed.Value.AsReal(order, order), coordinates),
            slopes => transform.ToMatrix(slopes, summed.Gradient.AsReal(order, order))
        );
    }
}
