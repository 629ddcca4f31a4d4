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
        var ofOperators = formula.Outer(Weight(0, 1 << qubits), Coordinates(formula, gate.Kraus, qubits));
        if (gate.FlipShares is not { } shares)
            return formula.Sum(
                ofOperators,
                formula.Outer(Weight(1, 1), formula.Constant([1, .. new double[(order * order) - 1]]))
            );

        // Flips after the gate scale each output string, and flips before it each input string.
        ArgumentNullException.ThrowIfNull(flipped);
        var factors = formula.Outer(Weight(1, 1), PauliFlips.Factors(formula, shares, order));
        var ones = formula.Constant([.. Enumerable.Repeat(1.0, order)]);
        var scales = formula.Sum(
            formula.Outer(ones, factors.Slice(0, order)),
            formula.Outer(factors.Slice(order, order), ones)
        );
        return formula.Sum(ofOperators, formula.Times(scales, formula.Constant(flipped)));
    }

    /// <summary>The Pauli coordinates of the Choi matrix V·Vᴴ.</summary>
    private static Term Coordinates(Formula formula, Term kraus, int qubits)
    {
        var (workspace, order) = (formula.Workspace, 1 << (2 * qubits));
        var transform = new PauliCoordinates(workspace, qubits, qubits, isChi: false);
        var choi = workspace.Complex(order, order);
        int rank = kraus.Length / (2 * order);
        var factor = kraus.Value.AsComplex(order, rank);
        void Evaluate(DeviceVector coordinates)
        {
            workspace.Device.Multiply(factor, factor.Adjoint, choi);
            transform.ToCoordinates(choi, coordinates);
        }

        void PullBack(DeviceVector slopes)
        {
            transform.ToMatrix(slopes, choi);
            workspace.Device.Multiply(2, choi, factor, 0, kraus.Gradient.AsComplex(order, rank));
        }

        return formula.Chain(kraus, order * order, Evaluate, PullBack);
    }
}
