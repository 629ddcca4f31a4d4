using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using Qpt.Kernels.Cpu;

namespace Qpt.Numerics;

/// <summary>The boundary between Math.NET's matrices and ours, where a caller's matrices are checked.</summary>
internal static class Matrices
{
    /// <summary>
    /// Matrices typed to four decimals pass, and are then made exact; a wrong normalisation does not.
    /// </summary>
    public const double InputTolerance = 2e-3;

    /// <summary>Eigenvalues this far below the largest are rounding error.</summary>
    private const double NegligibleWeight = 1e-14;

    public static int NumericalRank(double[] descending) =>
        Math.Max(1, descending.Count(value => value > NegligibleWeight * descending[0]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double sum = 0;
        for (int index = 0; index < first.Length; index++)
            sum += first[index] * second[index];
        return sum;
    }

    public static Matrix<Complex> ToMathNet(this HostMatrix matrix) =>
        Matrix<Complex>.Build.Dense(matrix.Rows, matrix.Columns, (row, column) => matrix[row, column]);

    public static HostMatrix ToHost(this Matrix<Complex> matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return HostMatrix.Create(matrix.RowCount, matrix.ColumnCount, matrix.At);
    }

    /// <summary>
    /// The number of qubits of a finite square matrix that has <paramref name="levels"/> rows for each qubit.
    /// </summary>
    public static int CountQubits(this HostMatrix matrix, int levels, int most, string name)
    {
        int qubits = BitOperations.Log2((uint)matrix.Rows) / BitOperations.Log2((uint)levels);
        if (matrix.Rows != matrix.Columns || qubits == 0 || Math.Pow(levels, qubits) != matrix.Rows)
            throw new InvalidInputException(
                $"{name} is {matrix.Rows} by {matrix.Columns}, but must be square, with a power "
                    + $"of {levels} as its order."
            );
        InvalidInputException.ThrowIf(qubits > most, $"{name} has {qubits} qubits, but the limit is {most}.");
        InvalidInputException.ThrowIf(
            !Array.TrueForAll(matrix.Data, value => Math.Abs(value) <= Limits.Magnitude),
            $"{name} has an entry that is not a number, or is far too large."
        );
        return qubits;
    }

    public static HostMatrix HermitianPart(this HostMatrix matrix) =>
        HostMatrix.Create(matrix.Rows, matrix.Rows, (row, column) =>
            (matrix[row, column] + Complex.Conjugate(matrix[column, row])) / 2
        );

    /// <summary>Removes the rounding error from a matrix that must be Hermitian.</summary>
    public static HostMatrix RequireHermitian(this HostMatrix matrix, string name)
    {
        var hermitian = matrix.HermitianPart();
        InvalidInputException.ThrowIf(
            hermitian.Distance(matrix) > InputTolerance * Math.Sqrt(matrix.SquaredNorm()),
            $"{name} is not Hermitian."
        );
        return hermitian;
    }

    /// <summary>An F with F·Fᴴ equal to a matrix that must be positive semidefinite.</summary>
    public static HostMatrix RequirePositiveFactor(this HostMatrix matrix, string name)
    {
        var (values, vectors) = matrix.RequireHermitian(name).Eigen();
        if (values[0] <= 0 || values[^1] < -InputTolerance * values[0])
            throw new InvalidInputException(
                Messages.Invariant(
                    $"{name} is not positive: its eigenvalues run from {values[^1]:G3} to {values[0]:G3}."
                )
            );
        return HostMatrix.Create(matrix.Rows, NumericalRank(values), (row, column) =>
            vectors[row, column] * Math.Sqrt(values[column])
        );
    }

    public static double Distance(this HostMatrix a, HostMatrix b) =>
        Math.Sqrt(a.Data.Zip(b.Data, (x, y) => (x - y) * (x - y)).Sum());

    public static HostMatrix Pick(this HostMatrix matrix, IReadOnlyList<int> rows) =>
        rows.All(row => row >= 0 && row < matrix.Rows)
            ? HostMatrix.Create(rows.Count, matrix.Columns, (row, k) => matrix[rows[row], k])
            : throw new InvalidInputException($"A row must lie between 0 and {matrix.Rows - 1}.");

    public static HostMatrix WithWeight(this HostMatrix columns, double weight) =>
        Math.Sqrt(weight / columns.SquaredNorm()) * columns;

    public static HostMatrix Beside(this HostMatrix left, HostMatrix right) => HostMatrix.Join(left, right);

    public static HostMatrix LeadingColumns(this HostMatrix matrix, int count) => matrix.ColumnRange(0, count);

    /// <summary>By a Taylor series of a matrix halved until it is small, and as many squarings.</summary>
    public static HostMatrix Exponential(this HostMatrix matrix)
    {
        const int Terms = 12;
        int halvings = Math.Max(0, (int)Math.Ceiling(Math.Log2(4 * matrix.RowNorm())));
        var small = Math.ScaleB(1, -halvings) * matrix;
        var identity = HostMatrix.Identity(matrix.Rows);
        var sum = identity;
        for (int term = Terms; term > 0; term--)
            sum = identity.Plus(1.0 / term, small * sum);
        for (int squaring = 0; squaring < halvings; squaring++)
            sum *= sum;
        return sum;
    }

    /// <summary>A bound on the size of every eigenvalue: the largest sum along a row.</summary>
    public static double RowNorm(this HostMatrix matrix) =>
        Enumerable
            .Range(0, matrix.Rows)
            .Max(row =>
                Enumerable
                    .Range(0, matrix.Columns)
                    .Sum(column => Math.Abs(matrix[row, column].Real) + Math.Abs(matrix[row, column].Imaginary))
            );

    /// <summary>A unitary whose first columns are these orthogonal ones, up to their sizes and phases.</summary>
    public static HostMatrix CompletedToBasis(this HostMatrix columns)
    {
        // The reflections I − 2vvᴴ that make the columns triangular multiply to the unitary.
        var reflections = new Stack<HostMatrix>();
        for (int k = 0; k < columns.Columns; k++)
        {
            var vector = HostMatrix.Create(columns.Rows, 1, (row, _) => row < k ? 0 : columns[row, k]);
            vector[k, 0] += Complex.FromPolarCoordinates(Math.Sqrt(vector.SquaredNorm()), vector[k, 0].Phase);
            reflections.Push(1 / Math.Sqrt(vector.SquaredNorm()) * vector);
            columns = Reflect(reflections.Peek(), columns);
        }

        return reflections.Aggregate(HostMatrix.Identity(columns.Rows), (basis, vector) => Reflect(vector, basis));
    }

    /// <summary>
    /// The product of a matrix with a sparse one that acts on its real parts stacked above its imaginary ones.
    /// </summary>
    public static HostMatrix Apply(this SparseMatrix sparse, HostMatrix matrix)
    {
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var result = workspace.Complex(matrix.Rows, matrix.Columns);
        device.Multiply(workspace.Sparse(sparse), workspace.Complex(matrix).Entries, matrix.Columns, result.Entries);
        return device.ToHost(result);
    }

    private static HostMatrix Reflect(HostMatrix vector, HostMatrix matrix) =>
        matrix - (2 * vector * HostMatrix.Product(vector, true, matrix, false));
}
