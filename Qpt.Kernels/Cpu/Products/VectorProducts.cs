using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>Real products with a vector on one side, where a tile would be mostly padding.</summary>
internal unsafe struct VectorProducts<TV, T> : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    private const int RowsPerChunk = 8;
    private const int ColumnsPerChunk = 1024;

    /// <summary>These products wait for memory, so an entry weighs as much as this many operations.</summary>
    private const long EntryCost = 8;

    private RawMatrix<T> matrix;
    private T* vector;
    private T* result;
    private nint resultStride;
    private double scale;
    private double keep;
    private bool vectorOnRight;

    /// <summary>Runs the product if it has one of the two shapes.</summary>
    [MethodImpl(Hot)]
    public static bool TryRun(
        WorkerTeam team,
        double scale,
        in RawMatrix<T> left,
        in RawMatrix<T> right,
        double keep,
        in RawMatrix<T> destination
    )
    {
        bool onRight = right.Columns == 1 && right.RowStride == 1;
        if (left.ColumnStride != 1 || !(onRight || (left.Rows == 1 && right.ColumnStride == 1)))
            return false;

        var job = new VectorProducts<TV, T>
        {
            matrix = onRight ? left : right,
            vector = onRight ? right.Start : left.Start,
            result = destination.Start,
            resultStride = destination.RowStride,
            scale = scale,
            keep = keep,
            vectorOnRight = onRight,
        };
        int chunks = onRight ? Blocks(left.Rows, RowsPerChunk) : Blocks(right.Columns, ColumnsPerChunk);
        team.Run(job, chunks, EntryCost * job.matrix.Rows * job.matrix.Columns);
        return true;
    }

    [MethodImpl(Hot)]
    public readonly void Run(int chunk)
    {
        if (vectorOnRight)
            DotRows(chunk * RowsPerChunk, Math.Min((chunk + 1) * RowsPerChunk, matrix.Rows));
        else
            MixRows(chunk * ColumnsPerChunk, Math.Min((chunk + 1) * ColumnsPerChunk, matrix.Columns));
    }

    /// <summary>Four rows at a time share the loads of the vector.</summary>
    [MethodImpl(Hot)]
    private readonly void DotRows(int row, int end)
    {
        nint length = matrix.Columns;
        T* x = vector;
        for (; row + RowPointers<T>.Count <= end; row += RowPointers<T>.Count)
        {
            var from = RowPointers<T>.Strided(matrix.At(row, 0), matrix.RowStride, RowPointers<T>.Count);
            TV a = default,
                b = default,
                c = default,
                d = default;
            nint i = 0;
            for (; i + TV.Lanes <= length; i += TV.Lanes)
            {
                TV entries = TV.Load(x + i);
                a = TV.Fma(entries, TV.Load(from.Row0 + i), a);
                b = TV.Fma(entries, TV.Load(from.Row1 + i), b);
                c = TV.Fma(entries, TV.Load(from.Row2 + i), c);
                d = TV.Fma(entries, TV.Load(from.Row3 + i), d);
            }

            if (i < length)
            {
                int count = (int)(length - i);
                TV entries = TV.Load(x + i, count);
                a = TV.Fma(entries, TV.Load(from.Row0 + i, count), a);
                b = TV.Fma(entries, TV.Load(from.Row1 + i, count), b);
                c = TV.Fma(entries, TV.Load(from.Row2 + i, count), c);
                d = TV.Fma(entries, TV.Load(from.Row3 + i, count), d);
            }

            Put(a, row);
            Put(b, row + 1);
            Put(c, row + 2);
            Put(d, row + 3);
        }

        for (; row < end; row++)
            Put(Dot(matrix.At(row, 0), x, matrix.Columns), row);
    }

    [MethodImpl(Inline)]
    private static TV Dot(T* x, T* y, int length)
    {
        TV a = default,
            b = default,
            c = default,
            d = default;
        for (; length >= 4 * TV.Lanes; length -= 4 * TV.Lanes, x += 4 * TV.Lanes, y += 4 * TV.Lanes)
        {
            a = TV.Fma(TV.Load(x), TV.Load(y), a);
            b = TV.Fma(TV.Load(x + TV.Lanes), TV.Load(y + TV.Lanes), b);
            c = TV.Fma(TV.Load(x + (2 * TV.Lanes)), TV.Load(y + (2 * TV.Lanes)), c);
            d = TV.Fma(TV.Load(x + (3 * TV.Lanes)), TV.Load(y + (3 * TV.Lanes)), d);
        }

        for (; length > 0; length -= TV.Lanes, x += TV.Lanes, y += TV.Lanes)
            a = TV.Fma(TV.Load(x, length), TV.Load(y, length), a);
        return a + b + c + d;
    }

    [MethodImpl(Inline)]
    private readonly void Put(TV terms, int row) =>
        Accumulate(Round<T>(scale) * TV.Sum(terms), keep, result + (row * resultStride));

    [MethodImpl(Hot)]
    private readonly void MixRows(int first, int end)
    {
        T* target = result;
        for (int row = 0; row < matrix.Rows; row += RowPointers<T>.Count)
        {
            int rows = matrix.Rows - row;
            var from = RowPointers<T>.Strided(matrix.At(row, 0), matrix.RowStride, rows);
            TV a = TV.Broadcast(vector + row) * scale;
            TV b = rows > 1 ? TV.Broadcast(vector + row + 1) * scale : default;
            TV c = rows > 2 ? TV.Broadcast(vector + row + 2) * scale : default;
            TV d = rows > 3 ? TV.Broadcast(vector + row + 3) * scale : default;
            double kept = row == 0 ? keep : 1;
            int i = first;
            for (; i + TV.Lanes <= end; i += TV.Lanes)
            {
                var sum = kept == 0 ? default : TV.Load(target + i) * kept;
                TV.Fma(
                        a,
                        TV.Load(from.Row0 + i),
                        TV.Fma(
                            b,
                            TV.Load(from.Row1 + i),
                            TV.Fma(c, TV.Load(from.Row2 + i), TV.Fma(d, TV.Load(from.Row3 + i), sum))
                        )
                    )
                    .Store(target + i);
            }

            if (i < end)
            {
                int count = end - i;
                var sum = kept == 0 ? default : TV.Load(target + i, count) * kept;
                sum = TV.Fma(c, TV.Load(from.Row2 + i, count), TV.Fma(d, TV.Load(from.Row3 + i, count), sum));
                sum = TV.Fma(a, TV.Load(from.Row0 + i, count), TV.Fma(b, TV.Load(from.Row1 + i, count), sum));
                sum.Store(target + i, count);
            }
        }
    }
}
