using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>Like a <see cref="Tile{TV, T}"/>, with six rows, whose sums fill three quarters of the registers.</summary>
internal static unsafe class LargeTile<TV, T>
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    public const int Rows = 6;

    /// <summary>A row of sums has room for this many vectors: two for each half of a panel.</summary>
    private const int Line = 4;

    /// <summary>The runtime compiles the loop anew for each count, without the tests on it.</summary>
    private interface ICount
    {
        static abstract int Vectors { get; }
    }

    /// <summary>The most vectors in each half of a panel's row. Only 512-bit vectors come with 32 registers.</summary>
    public static int Half
    {
        [MethodImpl(Inline)]
        get => sizeof(TV) == LineBytes ? 2 : 1;
    }

    /// <summary>target = scale·left·right + keep·target. Each half of the panel has so many vectors.</summary>
    [MethodImpl(Hot)]
    public static void Multiply(
        double scale,
        in RawMatrix<T> left,
        in Panel<T> right,
        int half,
        double keep,
        in RawMatrix<T> target
    )
    {
        byte* room = stackalloc byte[((2 * Line * Rows) + 1) * LineBytes];
        TV* sums = Aligned((TV*)room);
        TV* imaginary = sums + (Line * Rows);
        bool isComplex = left.Plane != 0;
        delegate*<in RawMatrix<T>, T*, int, in Panel<T>, TV*, void> sum =
            half == 1 ? &Sum<Two>
            : !isComplex && right.Columns <= 3 * TV.Lanes ? &Sum<Three>
            : &Sum<Four>;
        nint second = isComplex ? target.Plane : half * TV.Lanes;
        int others = isComplex ? right.Columns : right.Columns - (half * TV.Lanes);
        for (int row = 0; row < left.Rows; row += Rows)
        {
            int rows = Math.Min(Rows, left.Rows - row);
            sum(left, left.At(row, 0), rows, right, sums);
            if (isComplex)
            {
                sum(left, left.At(row, 0) + left.Plane, rows, right, imaginary);
                AddTimesI(left.IsConjugated ? -1 : 1, imaginary, sums);
            }

            T* to = target.At(row, 0);
            for (int vector = 0; vector < half; vector++, to += TV.Lanes)
            {
                int done = vector * TV.Lanes;
                Store(scale, sums + vector, rows, right.Columns - done, keep, to, target.RowStride);
                Store(scale, sums + 2 + vector, rows, others - done, keep, to + second, target.RowStride);
            }
        }
    }

    /// <summary>Past the edge of the left matrix, its last row is repeated.</summary>
    [MethodImpl(Hot)]
    private static void Sum<TCount>(in RawMatrix<T> left, T* row0, int rows, in Panel<T> right, TV* sums)
        where TCount : struct, ICount
    {
        T* row1 = rows > 1 ? row0 + left.RowStride : row0;
        T* row2 = rows > 2 ? row1 + left.RowStride : row1;
        T* row3 = rows > 3 ? row2 + left.RowStride : row2;
        T* row4 = rows > 4 ? row3 + left.RowStride : row3;
        T* row5 = rows > 5 ? row4 + left.RowStride : row4;
        Row first = default,
            second = default,
            third = default,
            fourth = default,
            fifth = default,
            sixth = default;
        T* line = right.Start;
        nint step = left.ColumnStride;
        nint stride = right.Stride;
        nint other = right.Second;
        for (nint k = 0, depth = left.Columns; depth > 0; depth--, k += step, line += stride)
        {
            TV w = TV.Load(line);
            TV x = TCount.Vectors > 2 ? TV.Load(line + TV.Lanes) : default;
            TV y = TV.Load(line + other);
            TV z = TCount.Vectors > 3 ? TV.Load(line + other + TV.Lanes) : default;
            first.Add<TCount>(row0 + k, w, x, y, z);
            second.Add<TCount>(row1 + k, w, x, y, z);
            third.Add<TCount>(row2 + k, w, x, y, z);
            fourth.Add<TCount>(row3 + k, w, x, y, z);
            fifth.Add<TCount>(row4 + k, w, x, y, z);
            sixth.Add<TCount>(row5 + k, w, x, y, z);
        }

        first.Put(sums);
        second.Put(sums + Line);
        third.Put(sums + (2 * Line));
        fourth.Put(sums + (3 * Line));
        fifth.Put(sums + (4 * Line));
        sixth.Put(sums + (5 * Line));
    }

    /// <summary>sums += sign·i·others, where each row has its real half and then its imaginary one.</summary>
    [MethodImpl(Inline)]
    private static void AddTimesI(double sign, TV* others, TV* sums)
    {
        var factor = TV.All(sign);
        for (TV* end = sums + (Line * Rows); sums < end; sums += Line, others += Line)
        {
            for (int vector = 0; vector < Half; vector++)
            {
                sums[vector] = TV.Fms(factor, others[vector + 2], sums[vector]);
                sums[vector + 2] = TV.Fma(factor, others[vector], sums[vector + 2]);
            }
        }
    }

    /// <summary>Stores one vector of each row, as far as it has columns.</summary>
    [MethodImpl(Inline)]
    private static void Store(double scale, TV* sums, int rows, int columns, double keep, T* target, nint stride)
    {
        var scales = TV.All(scale);
        if (keep == 0 && columns >= TV.Lanes)
        {
            for (; rows > 0; rows--, sums += Line, target += stride)
                (scales * *sums).Store(target);
        }

        for (; rows > 0 && columns > 0; rows--, sums += Line, target += stride)
            Accumulate(scales * *sums, keep, target, columns);
    }

    private struct Row
    {
        private TV a,
            b,
            c,
            d;

        [MethodImpl(Inline)]
        public void Add<TCount>(T* factor, TV w, TV x, TV y, TV z)
            where TCount : struct, ICount
        {
            var all = TV.Broadcast(factor);
            a = TV.Fma(all, w, a);
            if (TCount.Vectors > 2)
                b = TV.Fma(all, x, b);
            c = TV.Fma(all, y, c);
            if (TCount.Vectors > 3)
                d = TV.Fma(all, z, d);
        }

        [MethodImpl(Inline)]
        public readonly void Put(TV* sums)
        {
            sums[0] = a;
            sums[1] = b;
            sums[2] = c;
            sums[3] = d;
        }
    }

    private readonly struct Two : ICount
    {
        public static int Vectors => 2;
    }

    private readonly struct Three : ICount
    {
        public static int Vectors => 3;
    }

    private readonly struct Four : ICount
    {
        public static int Vectors => 4;
    }
}
