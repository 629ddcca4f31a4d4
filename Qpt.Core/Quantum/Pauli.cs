using System.Runtime.CompilerServices;

namespace Qpt.Quantum;

/// <summary>A Pauli string, as the operator that takes |k⟩ to Phase·(−1)^(k·Signs) |k ⊕ Flips⟩.</summary>
internal readonly record struct Pauli(int Flips, int Signs, Complex Phase)
{
    public const string Letters = "IXYZ";

    /// <summary>The number of qubits that it acts on.</summary>
    public int Weight => BitOperations.PopCount((uint)(Flips | Signs));

    public bool CommutesWith(Pauli other) =>
        BitOperations.PopCount((uint)((Flips & other.Signs) ^ (Signs & other.Flips))) % 2 == 0;

    /// <summary>The string whose base-4 digits are I, X, Y and Z, with the first qubit most significant.</summary>
    public static Pauli Of(int index)
    {
        var flips = 0;
        var signs = 0;
        var phase = Complex.One;
        for (int bit = 1; index != 0; index >>= 2, bit <<= 1)
        {
            int letter = index & 3;
            flips |= letter is 1 or 2 ? bit : 0;
            signs |= letter >= 2 ? bit : 0;
            phase *= letter == 2 ? Complex.ImaginaryOne : 1;
        }

        return new Pauli(flips, signs, phase);
    }

    public static string Label(int index, int qubits) =>
        string.Concat(Enumerable.Range(0, qubits).Select(qubit => Letters[(index >> (2 * (qubits - 1 - qubit))) & 3]));

    /// <summary>The real part of Tr(P·matrix) for every Pauli string P.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Traces(HostMatrix matrix)
    {
        int order = matrix.Rows;
        double[] traces = new double[order * order];
        for (int index = 0; index < traces.Length; index++)
        {
            // The phase is real or imaginary, so only one part of each entry counts.
            var pauli = Of(index);
            int part = pauli.Phase.Imaginary == 0 ? 0 : order * order;
            double sum = 0;
            for (int k = 0; k < order; k++)
                sum +=
                    (1 - (2 * (BitOperations.PopCount((uint)(k & pauli.Signs)) & 1)))
                    * matrix.Data[part + (k * order) + (k ^ pauli.Flips)];
            traces[index] = (pauli.Phase.Real - pauli.Phase.Imaginary) * sum;
        }

        return traces;
    }

    /// <summary>
    /// The unitary from a Choi factor, indexed (input, output), to Pauli coefficients. It acts on real parts stacked
    /// above imaginary ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseMatrix Expansion(int dimension)
    {
        int order = dimension * dimension;
        var indices = new int[2 * order * dimension];
        var values = new double[2 * order * dimension];
        for (int index = 0; index < order; index++)
        {
            var pauli = Of(index);
            for (int input = 0; input < dimension; input++)
            {
                var entry = pauli.Entry(input) / Math.Sqrt(dimension);
                int column = (input * dimension) + (input ^ pauli.Flips);
                int real = (index * dimension) + input;
                int imaginary = real + (order * dimension);
                (indices[real], values[real]) =
                    entry.Imaginary == 0 ? (column, entry.Real) : (column + order, entry.Imaginary);
                (indices[imaginary], values[imaginary]) =
                    entry.Imaginary == 0 ? (column + order, entry.Real) : (column, -entry.Imaginary);
            }
        }

        return SparseMatrix.Uniform(2 * order, dimension, indices, values);
    }

    /// <summary>The one non-zero entry of a column.</summary>
    public Complex Entry(int column) => (BitOperations.PopCount((uint)(column & Signs)) & 1) == 0 ? Phase : -Phase;

    public HostMatrix Matrix(int dimension)
    {
        var matrix = new HostMatrix(dimension, dimension);
        for (int column = 0; column < dimension; column++)
            matrix[column ^ Flips, column] = Entry(column);
        return matrix;
    }
}
