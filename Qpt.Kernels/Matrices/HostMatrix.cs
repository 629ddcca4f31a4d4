using Qpt.Kernels.Cpu;

namespace Qpt.Kernels;

/// <summary>
/// A complex matrix in managed memory, laid out as on a device: row-major real parts, then imaginary parts.
/// </summary>
internal sealed class HostMatrix(int rows, int columns, double[] data)
{
    public HostMatrix(int rows, int columns)
        : this(rows, columns, new double[checked(2 * rows * columns)]) { }

    public int Rows => rows;

    public int Columns => columns;

    public double[] Data => data;

    public Complex this[int row, int column]
    {
        get => new(data[(row * columns) + column], data[((rows + row) * columns) + column]);
        set =>
            (data[(row * columns) + column], data[((rows + row) * columns) + column]) = (value.Real, value.Imaginary);
    }

    public static HostMatrix Create(int rows, int columns, Func<int, int, Complex> entry)
    {
        var matrix = new HostMatrix(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
                matrix[row, column] = entry(row, column);
        }

        return matrix;
    }

    public static HostMatrix Identity(int order) => Create(order, order, (row, column) => row == column ? 1 : 0);

    public static HostMatrix operator *(HostMatrix left, HostMatrix right) => Product(left, false, right, false);

    [MethodImpl(Simd.Hot)]
    public static HostMatrix operator *(double scale, HostMatrix matrix)
    {
        double[] scaled = [.. matrix.Data];
        foreach (ref double value in scaled.AsSpan())
            value *= scale;
        return new HostMatrix(matrix.Rows, matrix.Columns, scaled);
    }

    public static HostMatrix operator +(HostMatrix left, HostMatrix right) => left.Plus(1, right);

    public static HostMatrix operator -(HostMatrix left, HostMatrix right) => left.Plus(-1, right);

    /// <summary>The product of two matrices, either of which may be taken as its adjoint.</summary>
    public static HostMatrix Product(HostMatrix left, bool adjointLeft, HostMatrix right, bool adjointRight)
    {
        var product = new HostMatrix(adjointLeft ? left.Columns : left.Rows, adjointRight ? right.Rows : right.Columns);
        Multiply(left, adjointLeft, right, adjointRight, product);
        return product;
    }

    /// <summary>As <see cref="Product"/>, without allocating.</summary>
    public static unsafe void Multiply(
        HostMatrix left,
        bool adjointLeft,
        HostMatrix right,
        bool adjointRight,
        HostMatrix destination
    )
    {
        fixed (
            double* a = left.Data,
                b = right.Data,
                c = destination.Data
        )
        {
            var x = left.View(a, adjointLeft);
            var y = right.View(b, adjointRight);
            if (x.Columns != y.Rows || x.Rows != destination.Rows || y.Columns != destination.Columns)
                throw new ArgumentException("The matrices do not fit together.", nameof(destination));
            CpuAlgebra<double>.Multiply(WorkerTeam.Alone, 1, x, y, 0, destination.View(c, false));
        }
    }

    /// <summary>The product of the real parts, in a quarter of the time.</summary>
    public static unsafe HostMatrix RealProduct(HostMatrix left, HostMatrix right)
    {
        var product = new HostMatrix(left.Rows, right.Columns);
        static RawMatrix<double> Real(double* start, HostMatrix shape) =>
            new(start, shape.Rows, shape.Columns, shape.Columns, 1, plane: 0, isConjugated: false);
        fixed (
            double* a = left.Data,
                b = right.Data,
                c = product.Data
        )
            CpuAlgebra<double>.Multiply(WorkerTeam.Alone, 1, Real(a, left), Real(b, right), 0, Real(c, product));
        return product;
    }

    /// <summary>This matrix times its adjoint.</summary>
    public HostMatrix Outer() => Product(this, false, this, true);

    /// <summary>This matrix plus a multiple of another of the same shape.</summary>
    [MethodImpl(Simd.Hot)]
    public HostMatrix Plus(double scale, HostMatrix other)
    {
        double[] sum = new double[data.Length];
        double[] added = other.Data;
        for (int index = 0; index < sum.Length; index++)
            sum[index] = data[index] + (scale * added[index]);
        return new HostMatrix(rows, columns, sum);
    }

    public HostMatrix Adjoint() => Create(columns, rows, (row, column) => Complex.Conjugate(this[column, row]));

    public HostMatrix Transpose() => Create(columns, rows, (row, column) => this[column, row]);

    public HostMatrix Reshape(int newRows, int newColumns) => new(newRows, newColumns, data);

    public HostMatrix Kronecker(HostMatrix other) =>
        Create(rows * other.Rows, columns * other.Columns, (row, column) =>
            this[row / other.Rows, column / other.Columns] * other[row % other.Rows, column % other.Columns]
        );

    [MethodImpl(Simd.Hot)]
    public double SquaredNorm()
    {
        double sum = 0;
        foreach (double value in data)
            sum += value * value;
        return sum;
    }

    public HostMatrix ColumnRange(int start, int count)
    {
        var part = new HostMatrix(rows, count);
        for (int line = 0; line < 2 * rows; line++)
            Array.Copy(data, (line * columns) + start, part.Data, line * count, count);
        return part;
    }

    /// <summary>Matrices of the same height, side by side.</summary>
    public static HostMatrix Join(params HostMatrix[] parts)
    {
        var whole = new HostMatrix(parts[0].Rows, parts.Sum(part => part.Columns));
        int start = 0;
        foreach (var part in parts)
        {
            for (int line = 0; line < 2 * part.Rows; line++)
                Array.Copy(part.Data, line * part.Columns, whole.Data, (line * whole.Columns) + start, part.Columns);
            start += part.Columns;
        }

        return whole;
    }

    /// <summary>Eigenvalues, largest first, and eigenvectors, as columns, of this Hermitian matrix.</summary>
    public (double[] Values, HostMatrix Vectors) Eigen()
    {
        var values = new double[rows];
        var vectors = new HostMatrix(rows, rows);
        new HermitianEigensolver().Decompose(WorkerTeam.Alone, rows, data, values, vectors.Data);
        return (values, vectors);
    }

    /// <summary>Eigenvalues, largest first, of this Hermitian matrix.</summary>
    public double[] Eigenvalues()
    {
        var values = new double[rows];
        new HermitianEigensolver().Decompose(WorkerTeam.Alone, rows, data, values, []);
        return values;
    }

    /// <summary>Applies a function to the eigenvalues of this Hermitian matrix.</summary>
    public HostMatrix Function(Func<double, double> function)
    {
        var (values, vectors) = Eigen();
        var mapped = Array.ConvertAll(values, value => function(value));
        return Product(
            Create(rows, rows, (row, column) => vectors[row, column] * mapped[column]),
            false,
            vectors,
            true
        );
    }

    private unsafe RawMatrix<double> View(double* start, bool adjoint) =>
        adjoint
            ? new RawMatrix<double>(start, columns, rows, 1, columns, rows * columns, true)
            : new RawMatrix<double>(start, rows, columns, columns, 1, rows * columns, false);
}
