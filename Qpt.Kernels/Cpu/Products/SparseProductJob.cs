using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>destination = matrix·source + keep·destination, for a sparse matrix and a dense block of rows.</summary>
internal readonly unsafe struct SparseProductJob<TV, T>(
    DeviceSparseMatrix matrix,
    T* source,
    int width,
    double keep,
    T* destination
) : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    /// <summary>A chunk has about this many multiplications, however long its rows are.</summary>
    private const int ChunkTerms = 32_768;

    /// <summary>So many sums in flight hide the latency of a multiply-add, and still fit the registers.</summary>
    private const int MostVectors = 8;

    private readonly int rows = matrix.Rows;
    private readonly bool picks = matrix.Picks;
    private readonly int* starts = CpuBuffer.Indices(matrix.Starts);
    private readonly int* indices = CpuBuffer.Indices(matrix.Indices);
    private readonly T* values = CpuBuffer<T>.Pointer(matrix.Values);
    private readonly int rowsPerChunk = RowsPerChunk(matrix, width);

    [MethodImpl(Inline)]
    public void RunOn(WorkerTeam team) =>
        team.Run(
            this,
            rowsPerChunk >= rows ? 1 : Blocks(rows, rowsPerChunk),
            Costs.Gather * ((long)starts[rows] + rows) * Blocks(width, TV.Lanes)
        );

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int first = chunk * rowsPerChunk;
        int end = Math.Min(first + rowsPerChunk, rows);
        if (width == 1)
        {
            if (picks && keep == 0)
                Pick(first, end);
            else
                Gather(first, end);
            return;
        }

        int column = 0;
        for (; column + (MostVectors * TV.Lanes) <= width; column += MostVectors * TV.Lanes)
            Mix(first, end, column, MostVectors);
        for (; column + (4 * TV.Lanes) <= width; column += 4 * TV.Lanes)
            Mix(first, end, column, vectors: 4);
        for (; column + TV.Lanes < width; column += 2 * TV.Lanes)
            Mix(first, end, column, vectors: 2);
        if (column < width)
            Mix(first, end, column, vectors: 1);
    }

    private static int RowsPerChunk(DeviceSparseMatrix matrix, int width)
    {
        long terms = ((long)matrix.Values.Length + matrix.Rows) * width;
        return terms <= ChunkTerms ? matrix.Rows : (int)Math.Max(1, (long)ChunkTerms * matrix.Rows / terms);
    }

    [MethodImpl(Hot)]
    private void Pick(nint first, nint end)
    {
        int* columns = indices;
        T* factors = values;
        T* from = source;
        T* to = destination;
        for (nint row = first; row < end; row++)
            to[row] = factors[row] * from[columns[row]];
    }

    [MethodImpl(Hot)]
    private void Gather(int first, int end)
    {
        int* columns = indices;
        int* offsets = starts;
        T* factors = values;
        T* from = source;
        T* to = destination;
        for (int row = first, entry = offsets[first]; row < end; row++)
        {
            // Two sums in flight hide the latency of an addition.
            T sum = T.Zero;
            T other = T.Zero;
            int last = offsets[row + 1];
            for (; entry + 3 < last; entry += 4)
            {
                T* factor = factors + entry;
                int* column = columns + entry;
                sum += (factor[0] * from[column[0]]) + (factor[1] * from[column[1]]);
                other += (factor[2] * from[column[2]]) + (factor[3] * from[column[3]]);
            }

            for (; entry < last; entry++)
                sum += factors[entry] * from[columns[entry]];
            Accumulate(sum + other, keep, to + row);
        }
    }

    /// <summary>
    /// Does 1, 2, 4 or 8 vectors of columns. That number is a constant at each call, so the tests on it vanish.
    /// </summary>
    /// <remarks>Lanes past the end of a row read its neighbour, or the buffer's padding, and are not stored.</remarks>
    [MethodImpl(Inline)]
    private void Mix(int row, int end, int column, int vectors)
    {
        nint stride = width;
        int remaining = width - column;
        int* columns = indices;
        T* factors = values;
        T* from = source + column;
        T* to = destination + (row * stride) + column;
        for (nint entry = starts[row]; row < end; row++, to += stride)
        {
            TV a = default,
                b = default,
                c = default,
                d = default,
                e = default,
                f = default,
                g = default,
                h = default;
            for (nint last = starts[row + 1]; entry < last; entry++)
            {
                var factor = TV.Broadcast(factors + entry);
                T* line = from + (columns[entry] * stride);
                a = TV.Fma(factor, TV.Load(line), a);
                if (vectors > 1)
                    b = TV.Fma(factor, TV.Load(line + TV.Lanes), b);
                if (vectors > 2)
                {
                    c = TV.Fma(factor, TV.Load(line + (2 * TV.Lanes)), c);
                    d = TV.Fma(factor, TV.Load(line + (3 * TV.Lanes)), d);
                }

                if (vectors > 4)
                {
                    e = TV.Fma(factor, TV.Load(line + (4 * TV.Lanes)), e);
                    f = TV.Fma(factor, TV.Load(line + (5 * TV.Lanes)), f);
                    g = TV.Fma(factor, TV.Load(line + (6 * TV.Lanes)), g);
                    h = TV.Fma(factor, TV.Load(line + (7 * TV.Lanes)), h);
                }
            }

            Accumulate(a, keep, to, remaining);
            if (vectors > 1)
                Accumulate(b, keep, to + TV.Lanes, remaining - TV.Lanes);
            if (vectors > 2)
            {
                Accumulate(c, keep, to + (2 * TV.Lanes), TV.Lanes);
                Accumulate(d, keep, to + (3 * TV.Lanes), TV.Lanes);
            }

            if (vectors > 4)
            {
                Accumulate(e, keep, to + (4 * TV.Lanes), TV.Lanes);
                Accumulate(f, keep, to + (5 * TV.Lanes), TV.Lanes);
                Accumulate(g, keep, to + (6 * TV.Lanes), TV.Lanes);
                Accumulate(h, keep, to + (7 * TV.Lanes), TV.Lanes);
            }
        }
    }
}
