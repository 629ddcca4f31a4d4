using System.Runtime.CompilerServices;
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

    public double Real(MatrixView matrix, int row, int column) => numbers[matrix.Place(row, column)];

    public Pair Get(MatrixView matrix, int row, int column) =>
        new(Real(matrix, row, column), matrix.Sign * numbers[matrix.Place(row, column) + matrix.Plane]);

    public void Set(MatrixView matrix, int row, int column, Pair value)
    {
        numbers[matrix.Place(row, column)] = value.X;
        numbers[matrix.Place(row, column) + matrix.Plane] = value.Y;
    }
}

/// <summary>A <see cref="DeviceMatrix"/> in an <see cref="Arena"/>.</summary>
internal readonly struct MatrixView(int start, int rowStride, int columnStride, int plane, int sign)
{
    public readonly int Plane = plane;

    /// <summary>−1 if the matrix is conjugated.</summary>
    public readonly int Sign = sign;

    public int Place(int row, int column) => start + (row * rowStride) + (column * columnStride);
}
