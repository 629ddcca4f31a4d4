using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>All the memory of one solve, inside a kernel. A vector is the place where it starts.</summary>
/// <param name="numbers">The memory as doubles.</param>
/// <param name="indices">The same memory as integers, of which there are twice as many.</param>
internal readonly struct Arena(ArrayView<double> numbers, ArrayView<int> indices)
{
    public ref double this[int place] => ref numbers[place];

    /// <summary>An entry of the table of integers that starts at this place.</summary>
    public int Index(int table, int entry) => indices[(2 * table) + entry];

    public TKernel Operands<TKernel>(int step)
        where TKernel : unmanaged => Unsafe.As<double, TKernel>(ref numbers[step + Step.HeaderLength]);
}

/// <summary>An <see cref="Arena"/> as numbers of one precision, whose places count in those.</summary>
internal readonly struct Arena<T>(ArrayView<T> numbers, ArrayView<int> indices)
    where T : unmanaged, IReal<T>
{
    public ref T this[int place] => ref numbers[place];

    /// <inheritdoc cref="Arena.Index"/>
    public int Index(int table, int entry) => indices[(2 * table) + entry];

    public T Real(MatrixView matrix, int row, int column) => numbers[matrix.Place(row, column)];

    public Pair<T> Get(MatrixView matrix, int row, int column)
    {
        T imaginary = numbers[matrix.Place(row, column) + matrix.Plane];
        return new(Real(matrix, row, column), matrix.Sign < 0 ? -imaginary : imaginary);
    }

    public void Set(MatrixView matrix, int row, int column, Pair<T> value)
    {
        numbers[matrix.Place(row, column)] = value.X;
        numbers[matrix.Place(row, column) + matrix.Plane] = value.Y;
    }

    /// <summary>Stores value + keep·what is there. What is not kept is not read.</summary>
    public void Accumulate(int place, T value, Factor keep) =>
        numbers[place] = keep.IsZero ? value : value + (T.Of(keep) * numbers[place]);
}

/// <summary>A <see cref="DeviceMatrix"/> in an <see cref="Arena"/>.</summary>
internal readonly struct MatrixView(int start, int rowStride, int columnStride, int plane, int sign)
{
    public readonly int ColumnStride = columnStride;
    public readonly int Plane = plane;

    /// <summary>−1 if the matrix is conjugated.</summary>
    public readonly int Sign = sign;

    public MatrixView Transposed => new(start, ColumnStride, rowStride, Plane, Sign);

    public int Place(int row, int column) => start + (row * rowStride) + (column * ColumnStride);
}
