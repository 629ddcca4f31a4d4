using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// destination = scale·left·right + keep·destination, in blocks that stay in cache and tiles that stay in registers.
/// </summary>
internal unsafe struct MatrixProduct<TV, T> : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    /// <summary>A block of the left matrix of this depth, and so many rows, fits the second-level cache.</summary>
    private const int MaxDepth = 256;
    private const int MaxRows = 132;

    /// <summary>
    /// Strides from here on are powers of two that map to a few cache sets, so the operand is copied first.
    /// </summary>
    private const int ConflictingStride = 128;

    /// <summary>Packed rows are padded by whole cache lines, for the same reason.</summary>
    private const int PackedStride = MaxRows + 12;

    /// <summary>With fewer rows or terms, a large tile would be mostly padding, or spend its time storing.</summary>
    private const int LargeRows = 24;
    private const int LargeDepth = 32;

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
    private bool isLarge;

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
        bool isLarge = rows >= LargeRows && left.Columns >= LargeDepth;
        int tileRows = isLarge ? LargeTile<TV, T>.Rows : RowPointers<T>.Count;
        int tileColumns = 2 * TV.Lanes * (isLarge ? LargeTile<TV, T>.Half : 1);
        while (
            wanted > 1
            && Blocks(rows, blockRows) * Blocks(columns, blockColumns) < wanted
            && (blockRows > 4 * tileRows || blockColumns > tileColumns)
        )
        {
            // Each block packs its own columns, so those are cut first.
            if (blockColumns > tileColumns)
                blockColumns = Blocks(blockColumns, 2 * tileColumns) * tileColumns;
            else
                blockRows = Blocks(blockRows, 2 * tileRows) * tileRows;
        }

        var job = new MatrixProduct<TV, T>
        {
            left = left,
            right = right,
            destination = destination,
            scale = scale,
            keep = keep,
            isLarge = isLarge,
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
        int panelLength = MaxDepth * 4 * TV.Lanes;
        fixed (T* scratch = packing ??= new T[panelLength + (2 * MaxDepth * PackedStride) + (LineBytes / sizeof(T))])
        {
            T* panel = Aligned(scratch);
            for (int k = 0; k < left.Columns; k += MaxDepth)
            {
                int depth = Math.Min(MaxDepth, left.Columns - k);
                var block = left.Block(row, k, rows, depth);
                if (left.RowStride == 1 && left.ColumnStride >= ConflictingStride)
                    block = Packing<TV, T>.Left(block, PackedStride, panel + panelLength);
                var part = right.Block(k, column, depth, columns);
                var target = destination.Block(row, column, rows, columns);
                if (isLarge)
                    MultiplyLargeBlock(scale, block, part, k == 0 ? keep : 1, target, panel);
                else
                    MultiplyBlock(scale, block, part, k == 0 ? keep : 1, target, panel);
            }
        }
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
        for (int column = 0; column < right.Columns; column += width)
        {
            var panel = PanelOf(right, column, TV.Lanes, packed);
            T* target = destination.Start + column;
            if (complex)
                Tile<TV, T>.Complex(scale, left, panel, keep, target, destination.RowStride, destination.Plane);
            else
                Tile<TV, T>.Real(scale, left, panel, keep, target, destination.RowStride);
        }
    }

    /// <summary>Likewise in large tiles, whose panel takes twice the room.</summary>
    [MethodImpl(Hot)]
    private static void MultiplyLargeBlock(
        double scale,
        in RawMatrix<T> left,
        in RawMatrix<T> right,
        double keep,
        in RawMatrix<T> destination,
        T* packed
    )
    {
        int narrowest = left.Plane != 0 ? TV.Lanes : 2 * TV.Lanes;
        for (int column = 0; column < right.Columns; column += narrowest * LargeTile<TV, T>.Half)
        {
            int half = right.Columns - column > narrowest ? LargeTile<TV, T>.Half : 1;
            var panel = PanelOf(right, column, half * TV.Lanes, packed);
            LargeTile<TV, T>.Multiply(
                scale,
                left,
                panel,
                half,
                keep,
                destination.Block(0, column, left.Rows, panel.Columns)
            );
        }
    }

    /// <summary>The next columns, in two halves of so many numbers. They stay in place if they can.</summary>
    [MethodImpl(Inline)]
    private static Panel<T> PanelOf(in RawMatrix<T> right, int column, int half, T* packed)
    {
        int width = right.Plane != 0 ? half : 2 * half;
        int columns = Math.Min(width, right.Columns - column);
        bool isNear = right.RowStride < ConflictingStride || right.Rows <= 4;
        return right.ColumnStride == 1 && !right.IsConjugated && isNear && columns == width
            ? new Panel<T>(right.Start + column, right.RowStride, right.Plane != 0 ? right.Plane : half, columns)
            : Packing<TV, T>.Right(right, column, columns, half, packed);
    }
}
