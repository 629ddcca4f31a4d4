using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// A·Bᴴ for complex matrices with long rows, as scalar products of the rows. A tile would have to transpose B first.
/// </summary>
internal readonly unsafe struct RowProducts<TV, T>(
    double scale,
    RawMatrix<T> left,
    RawMatrix<T> right,
    double keep,
    RawMatrix<T> destination
) : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    /// <summary>In shorter rows, adding up the lanes costs more than the transposition.</summary>
    private const int ShortestRow = 32;

    /// <summary>With more rows on either side, tiles are quicker, transposition and all.</summary>
    private const int MostRows = 32;

    [MethodImpl(Inline)]
    public static bool Suits(in RawMatrix<T> left, in RawMatrix<T> right) =>
        right is { RowStride: 1, IsConjugated: true, Rows: >= ShortestRow, Columns: <= MostRows }
        && left is { ColumnStride: 1, IsConjugated: false, Plane: not 0, Rows: <= MostRows }
        && int.IsEvenInteger(left.Rows)
        && int.IsEvenInteger(right.Columns)
        && left.Columns % TV.Lanes == 0;

    [MethodImpl(Hot)]
    public static void Run(
        WorkerTeam team,
        double scale,
        in RawMatrix<T> left,
        in RawMatrix<T> right,
        double keep,
        in RawMatrix<T> destination
    ) =>
        team.Run(
            new RowProducts<TV, T>(scale, left, right, keep, destination),
            left.Rows / 2,
            8L * left.Rows * left.Columns * right.Columns
        );

    /// <summary>A chunk is two rows of the result.</summary>
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        T* upper = left.At(2 * chunk, 0);
        T* lower = upper + left.RowStride;
        nint plane = left.Plane;
        nint otherPlane = right.Plane;
        for (int column = 0; column < right.Columns; column += 2)
        {
            TV a0 = default,
                b0 = default,
                a1 = default,
                b1 = default,
                a2 = default,
                b2 = default,
                a3 = default,
                b3 = default;
            T* first = right.At(0, column);
            T* second = first + right.ColumnStride;
            for (nint k = 0, length = left.Columns; k < length; k += TV.Lanes)
            {
                TV x0 = TV.Load(upper + k);
                TV y0 = TV.Load(upper + k + plane);
                TV x1 = TV.Load(lower + k);
                TV y1 = TV.Load(lower + k + plane);
                TV u = TV.Load(first + k);
                TV v = TV.Load(first + k + otherPlane);
                Add(x0, y0, u, v, ref a0, ref b0);
                Add(x1, y1, u, v, ref a1, ref b1);
                u = TV.Load(second + k);
                v = TV.Load(second + k + otherPlane);
                Add(x0, y0, u, v, ref a2, ref b2);
                Add(x1, y1, u, v, ref a3, ref b3);
            }

            T* target = destination.At(2 * chunk, column);
            Put(a0, b0, target);
            Put(a1, b1, target + destination.RowStride);
            Put(a2, b2, target + 1);
            Put(a3, b3, target + destination.RowStride + 1);
        }
    }

    /// <summary>Adds (x + iy)(u − iv) to the sum.</summary>
    [MethodImpl(Inline)]
    private static void Add(TV x, TV y, TV u, TV v, ref TV real, ref TV imaginary)
    {
        real = TV.Fma(y, v, TV.Fma(x, u, real));
        imaginary = TV.Fms(x, v, TV.Fma(y, u, imaginary));
    }

    [MethodImpl(Inline)]
    private void Put(TV real, TV imaginary, T* target)
    {
        Accumulate(Round<T>(scale) * TV.Sum(real), keep, target);
        Accumulate(Round<T>(scale) * TV.Sum(imaginary), keep, target + destination.Plane);
    }
}
