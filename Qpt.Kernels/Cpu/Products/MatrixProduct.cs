using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// destination = scale·left·right + keep·destination, in blocks that stay in cache and tiles that stay in registers.
/// </summary>
internal unsafe struct MatrixProduct<TV, T> : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    /// <summary>A packed panel of this depth fills half of a 32 KB first-level cache.</summary>
    private const int MaxDepth = 256;

    /// <summary>A block of the left matrix with this many rows fits the second-level cache.</summary>
    private const int MaxRows = 64;

    /// <summary>
    /// Strides from here on are powers of two that map to a few cache sets, so the operand is copied first.
    /// </summary>
    private const int ConflictingStride = 128;

    /// <summary>Packed rows are padded by whole cache lines, for the same reason.</summary>
    private const int PackedStride = MaxRows + 16;

    /// <summary>Such a product stays in the first-level cache, and takes no longer than cutting it up would.</summary>
    private const int SmallWork = 40_000;
    private const int SmallDepth = 16;

    [ThreadStatic]
    private static T[]? packing;

    private RawMatrix<T> left;
    private RawMatrix<T> right;
    private RawMatrix<T> destination;
    private double scale;
    private double keep;
    private int blockRows;
    private int blockColumns;
    private int columnBlocks;

    [MethodImpl(Hot)]
    public static void Run(
        WorkerTeam team,
        double scale,
        in RawMatrix<T> left,
        in RawMatrix<T> right,
        double keep,
        in RawMatrix<T> destination
    )
    {
        bool complex = left.Plane != 0;
        if (!complex && VectorProducts<TV, T>.TryRun(team, scale, left, right, keep, destination))
            return;

        long operations = (complex ? 8L : 2L) * left.Rows * right.Columns * left.Columns;
        if (operations <= SmallWork && left.Columns <= SmallDepth)
        {
            T* panel = stackalloc T[((2 * SmallDepth) + 1) * LineBytes / sizeof(T)];
            MultiplyBlock(scale, left, right, keep, destination, Aligned(panel));
        }
        else
        {
            RunInBlocks(team, scale, left, right, keep, destination, operations);
        }
    }

    [MethodImpl(Hot)]
    private static void RunInBlocks(
        WorkerTeam team,
        double scale,
        in RawMatrix<T> left,
        in RawMatrix<T> right,
        double keep,
        in RawMatrix<T> destination,
        long operations
    )
    {
        int rows = destination.Rows;
        int columns = destination.Columns;
        int threads = team.ThreadsFor(operations);
        int wanted = threads > 1 ? 2 * threads : 1;
        int blockRows = Math.Min(MaxRows, rows);
        int blockColumns = columns;
        while (
            wanted > 1
            && Blocks(rows, blockRows) * Blocks(columns, blockColumns) < wanted
            && Math.Max(blockRows, blockColumns) > 2 * TV.Lanes
        )
        {
            if (blockColumns >= blockRows)
                blockColumns = Blocks(blockColumns, 4 * TV.Lanes) * 2 * TV.Lanes;
            else
                blockRows = Blocks(blockRows, 2 * RowPointers<T>.Count) * RowPointers<T>.Count;
        }

        var job = new MatrixProduct<TV, T>
        {
            left = left,
            right = right,
            destination = destination,
            scale = scale,
            keep = keep,
            blockRows = blockRows,
            blockColumns = blockColumns,
            columnBlocks = blockColumns == columns ? 1 : Blocks(columns, blockColumns),
        };
        team.Run(job, blockRows == rows ? job.columnBlocks : Blocks(rows, blockRows) * job.columnBlocks, operations);
    }

    [MethodImpl(Hot)]
    public readonly void Run(int chunk)
    {
        int row = chunk / columnBlocks * blockRows;
        int column = chunk % columnBlocks * blockColumns;
        int rows = Math.Min(blockRows, destination.Rows - row);
        int columns = Math.Min(blockColumns, destination.Columns - column);
        int panelLength = MaxDepth * 2 * TV.Lanes;
        fixed (T* scratch = packing ??= new T[panelLength + (2 * MaxDepth * PackedStride) + (LineBytes / sizeof(T))])
        {
            T* panel = Aligned(scratch);
            for (int k = 0; k < left.Columns; k += MaxDepth)
            {
                int depth = Math.Min(MaxDepth, left.Columns - k);
                var block = left.Block(row, k, rows, depth);
                if (left.RowStride == 1 && left.ColumnStride >= ConflictingStride)
                    block = PackLeft(block, panel + panelLength);
                MultiplyBlock(
                    scale,
                    block,
                    right.Block(k, column, depth, columns),
                    k == 0 ? keep : 1,
                    destination.Block(row, column, rows, columns),
                    panel
                );
            }
        }
    }

    [MethodImpl(Hot)]
    private static RawMatrix<T> PackLeft(in RawMatrix<T> block, T* packed)
    {
        nint plane = block.Plane == 0 ? 0 : block.Columns * PackedStride;
        for (int k = 0; k < block.Columns; k++)
        {
            T* from = block.At(0, k);
            T* to = packed + (k * PackedStride);
            for (int row = 0; row < block.Rows; row += TV.Lanes)
            {
                TV.Load(from + row, block.Rows - row).Store(to + row);
                if (plane != 0)
                    TV.Load(from + block.Plane + row, block.Rows - row).Store(to + plane + row);
            }
        }

        return new RawMatrix<T>(packed, block.Rows, block.Columns, 1, PackedStride, plane, block.IsConjugated);
    }

    /// <summary>The whole product on this thread. The panel has room for two vectors for each term of a sum.</summary>
    [MethodImpl(Hot)]
    private static void MultiplyBlock(
        double scale,
        in RawMatrix<T> left,
        in RawMatrix<T> right,
        double keep,
        in RawMatrix<T> destination,
        T* packed
    )
    {
        bool complex = left.Plane != 0;
        int width = complex ? TV.Lanes : 2 * TV.Lanes;
        bool inPlace =
            right.ColumnStride == 1
            && !right.IsConjugated
            && (right.RowStride < ConflictingStride || left.Columns <= 4);
        for (int column = 0; column < right.Columns; column += width)
        {
            int columns = Math.Min(width, right.Columns - column);
            var panel =
                inPlace && columns == width
                    ? new Panel<T>(right.Start + column, right.RowStride, complex ? right.Plane : TV.Lanes, columns)
                    : PackRight(right, column, columns, packed);
            T* target = destination.Start + column;
            if (complex)
                Tile<TV, T>.Complex(scale, left, panel, keep, target, destination.RowStride, destination.Plane);
            else
                Tile<TV, T>.Real(scale, left, panel, keep, target, destination.RowStride);
        }
    }

    /// <summary>Copies columns of the right matrix into rows of two vectors, padded with zeros.</summary>
    [MethodImpl(Hot)]
    private static Panel<T> PackRight(in RawMatrix<T> right, int column, int columns, T* packed)
    {
        bool complex = right.Plane != 0;
        double sign = complex && right.IsConjugated ? -1 : 1;
        nint stride = right.RowStride;
        nint second = complex ? right.Plane : TV.Lanes * right.ColumnStride;
        int others = complex ? columns : columns - TV.Lanes;
        T* source = right.At(0, column);
        T* end = packed + (2 * TV.Lanes * right.Rows);
        if (right.ColumnStride == 1)
        {
            for (T* to = packed; to < end; source += stride, to += 2 * TV.Lanes)
            {
                TV.Load(source, columns).Store(to);
                (others > 0 ? TV.Load(source + second, others) * sign : default).Store(to + TV.Lanes);
            }
        }
        else
        {
            for (int lane = 0; lane < TV.Lanes; lane++, source += right.ColumnStride)
            {
                T* from = source;
                for (T* to = packed + lane; to < end; from += stride, to += 2 * TV.Lanes)
                {
                    to[0] = lane < columns ? from[0] : T.Zero;
                    to[TV.Lanes] = lane < others ? Round<T>(sign) * from[second] : T.Zero;
                }
            }
        }

        return new Panel<T>(packed, 2 * TV.Lanes, TV.Lanes, columns);
    }
}
