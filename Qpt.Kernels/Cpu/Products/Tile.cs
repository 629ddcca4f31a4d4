using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// Columns of a right-hand matrix, as rows of two halves: real numbers, or the parts of complex ones.
/// </summary>
/// <param name="start">The first vector of the first row.</param>
/// <param name="stride">From one row to the next.</param>
/// <param name="second">From a row's first half to its second.</param>
/// <param name="columns">The number of columns that are not padding.</param>
internal readonly unsafe struct Panel<T>(T* start, nint stride, nint second, int columns)
    where T : unmanaged
{
    public readonly T* Start = start;
    public readonly nint Stride = stride;
    public readonly nint Second = second;
    public readonly int Columns = columns;
}

/// <summary>Multiplies a matrix by a <see cref="Panel{T}"/>, with the sums of four rows in registers.</summary>
internal static unsafe class Tile<TV, T>
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    /// <summary>target = scale·left·right + keep·target, for real matrices.</summary>
    [MethodImpl(Hot)]
    public static void Real(
        double scale,
        in RawMatrix<T> left,
        in Panel<T> right,
        double keep,
        T* target,
        nint stride
    ) => Run(scale, left, right, keep, target, stride, TV.Lanes, isComplex: false);

    /// <summary>Likewise for complex ones. The left one may be conjugated.</summary>
    [MethodImpl(Hot)]
    public static void Complex(
        double scale,
        in RawMatrix<T> left,
        in Panel<T> right,
        double keep,
        T* target,
        nint stride,
        nint plane
    ) => Run(scale, left, right, keep, target, stride, plane, isComplex: true);

    /// <summary>The last argument is a constant at each call, so the tests on it vanish.</summary>
    [MethodImpl(Inline)]
    private static void Run(
        double scale,
        in RawMatrix<T> left,
        in Panel<T> right,
        double keep,
        T* target,
        nint targetStride,
        nint targetSecond,
        bool isComplex
    )
    {
        TV flipReal = TV.All(left.IsConjugated ? -0.0 : 0.0);
        TV flipImaginary = -flipReal;
        T* start = left.Start;
        for (int rows = left.Rows; rows > 0; rows -= RowPointers<T>.Count)
        {
            TV a0 = default,
                b0 = default,
                a1 = default,
                b1 = default,
                a2 = default,
                b2 = default,
                a3 = default,
                b3 = default;
            var from = RowPointers<T>.Strided(start, left.RowStride, rows);
            T* line = right.Start;
            nint step = left.ColumnStride;
            nint plane = left.Plane;
            nint stride = right.Stride;
            nint second = right.Second;
            for (nint k = 0, depth = left.Columns; depth > 0; depth--, k += step, line += stride)
            {
                TV x = TV.Load(line);
                TV y = TV.Load(line + second);
                Add(from.Row0 + k, x, y, ref a0, ref b0);
                Add(from.Row1 + k, x, y, ref a1, ref b1);
                Add(from.Row2 + k, x, y, ref a2, ref b2);
                Add(from.Row3 + k, x, y, ref a3, ref b3);
                if (!isComplex)
                    continue;

                x ^= flipReal;
                y ^= flipImaginary;
                nint other = k + plane;
                Add(from.Row0 + other, y, x, ref a0, ref b0);
                Add(from.Row1 + other, y, x, ref a1, ref b1);
                Add(from.Row2 + other, y, x, ref a2, ref b2);
                Add(from.Row3 + other, y, x, ref a3, ref b3);
            }

            var scales = TV.All(scale);
            int columns = right.Columns;
            int others = isComplex ? columns : columns - TV.Lanes;
            if (keep == 0 && others >= TV.Lanes && rows >= RowPointers<T>.Count)
            {
                Put(scales * a0, scales * b0, target, targetSecond);
                Put(scales * a1, scales * b1, target + targetStride, targetSecond);
                Put(scales * a2, scales * b2, target + (2 * targetStride), targetSecond);
                Put(scales * a3, scales * b3, target + (3 * targetStride), targetSecond);
            }
            else
            {
                T* to = target;
                for (int row = Math.Min(rows, RowPointers<T>.Count); row > 0; row--, to += targetStride)
                {
                    Accumulate(scales * a0, keep, to, columns);
                    if (others > 0)
                        Accumulate(scales * b0, keep, to + targetSecond, others);

                    // Registers cannot be indexed, so the next row's sums move up.
                    (a0, a1, a2) = (a1, a2, a3);
                    (b0, b1, b2) = (b1, b2, b3);
                }
            }

            start += RowPointers<T>.Count * left.RowStride;
            target += RowPointers<T>.Count * targetStride;
        }
    }

    /// <summary>Adds factor·(first, second) to the sums (a, b).</summary>
    [MethodImpl(Inline)]
    private static void Add(T* factor, TV first, TV second, ref TV a, ref TV b)
    {
        var all = TV.Broadcast(factor);
        a = TV.Fma(all, first, a);
        b = TV.Fma(all, second, b);
    }

    [MethodImpl(Inline)]
    private static void Put(TV a, TV b, T* target, nint second)
    {
        a.Store(target);
        b.Store(target + second);
    }
}

/// <summary>The four left-hand rows of a tile. Past the edge of a matrix, its last row is repeated.</summary>
internal readonly unsafe struct RowPointers<T>(T* row0, T* row1, T* row2, T* row3)
    where T : unmanaged
{
    public const int Count = 4;

    public readonly T* Row0 = row0;
    public readonly T* Row1 = row1;
    public readonly T* Row2 = row2;
    public readonly T* Row3 = row3;

    [MethodImpl(Inline)]
    public static RowPointers<T> Strided(T* first, nint stride, int count)
    {
        T* second = count > 1 ? first + stride : first;
        T* third = count > 2 ? second + stride : second;
        return new(first, second, third, count > 3 ? third + stride : third);
    }
}
