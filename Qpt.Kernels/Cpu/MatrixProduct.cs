using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// destination = scale·left·right + keep·destination, in blocks that stay in cache and tiles that stay in registers.
/// </summary>
internal unsafe struct MatrixProduct<TV> : IChunkedJob
    where TV : unmanaged, ILanes<TV>
{
    /// <summary>A packed panel of this depth fills half of a 32 KB first-level cache.</summary>
    private const int MaxDepth = 256;

    /// <summary>A block of the left matrix with this many rows fits the second-level cache.</summary>
    private const int MaxRows = 64;

    /// <summary>
    /// Strides from here on are powers of two that map to a few cache sets, so the operand is copied first.
    /// </summary>
    private const int ConflictingStride = 128;

    /// <summary>Packed rows are padded by a cache line, for the same reason.</summary>
    private const int PackedStride = MaxRows + 8;

    [ThreadStatic]
    private static double[]? packing;

    private RawMatrix left;
    private RawMatrix right;
    private RawMatrix destination;
    private double scale;
    private double keep;
    private int blockRows;
    private int blockColumns;
    private int columnBlocks;

    [MethodImpl(Hot)]
    public static void Run(
        WorkerTeam team,
        double scale,
        in RawMatrix left,
        in RawMatrix right,
        double keep,
        in RawMatrix destination
    )
    {
        bool complex = left.Plane != 0;
        if (!complex && VectorProducts<TV>.TryRun(team, scale, left, right, keep, destination))
            return;

        int rows = destination.Rows;
        int columns = destination.Columns;
        long operations = (complex ? 8L : 2L) * rows * columns * left.Columns;
        int wanted = team.ThreadsFor(operations) is > 1 and int threads ? 2 * threads : 1;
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
                blockRows = Blocks(blockRows, 2 * RowPointers.Count) * RowPointers.Count;
        }

        var job = new MatrixProduct<TV>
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
        int end = Math.Min(column + blockColumns, destination.Columns);
        int panelLength = MaxDepth * 2 * TV.Lanes;
        fixed (double* scratch = packing ??= new double[panelLength + (2 * MaxDepth * PackedStride) + 8])
        {
            var panel = (double*)(((nint)scratch + 63) & ~63);
            for (int k = 0; k < left.Columns; k += MaxDepth)
            {
                int depth = Math.Min(MaxDepth, left.Columns - k);
                var block = new RawMatrix(
                    left.At(row, k),
                    rows,
                    depth,
                    left.RowStride,
                    left.ColumnStride,
                    left.Plane,
                    left.IsConjugated
                );
                if (left.RowStride == 1 && left.ColumnStride >= ConflictingStride)
                    block = PackLeft(block, panel + panelLength);
                MultiplyBlock(block, row, k, column, end, panel);
            }
        }
    }

    [MethodImpl(Hot)]
    private static RawMatrix PackLeft(in RawMatrix block, double* packed)
    {
        nint plane = block.Plane == 0 ? 0 : block.Columns * PackedStride;
        for (int k = 0; k < block.Columns; k++)
        {
            double* from = block.At(0, k);
            double* to = packed + (k * PackedStride);
            for (int row = 0; row < block.Rows; row += TV.Lanes)
            {
                Load<TV>(from + row, block.Rows - row).Store(to + row);
                if (plane != 0)
                    Load<TV>(from + block.Plane + row, block.Rows - row).Store(to + plane + row);
            }
        }

        return new RawMatrix(packed, block.Rows, block.Columns, 1, PackedStride, plane, block.IsConjugated);
    }

    [MethodImpl(Hot)]
    private readonly void MultiplyBlock(in RawMatrix block, int firstRow, int k, int column, int end, double* panel)
    {
        bool complex = block.Plane != 0;
        int width = complex ? TV.Lanes : 2 * TV.Lanes;
        bool inPlace =
            right.ColumnStride == 1
            && !right.IsConjugated
            && (right.RowStride < ConflictingStride || block.Columns <= 4);
        TV scales = TV.All(scale);
        TV keeps = TV.All(k == 0 ? keep : 1);
        bool overwrite = k == 0 && keep == 0;
        nint second = complex ? destination.Plane : TV.Lanes;
        nint rowStride = destination.RowStride;
        Tile<TV> tile;
        for (; column < end; column += width)
        {
            int columns = Math.Min(width, end - column);
            double* source = right.At(k, column);
            nint stride = right.RowStride;
            nint plane = right.Plane;
            if (!inPlace || columns < width)
            {
                PackRight(source, block.Columns, columns, panel);
                source = panel;
                stride = 2 * TV.Lanes;
                plane = TV.Lanes;
            }

            for (int row = 0; row < block.Rows; row += RowPointers.Count)
            {
                int rows = Math.Min(RowPointers.Count, block.Rows - row);
                var pointers = RowPointers.Strided(block.At(row, 0), block.RowStride, rows);
                if (complex)
                    Tile<TV>.Complex(
                        pointers,
                        block.ColumnStride,
                        block.Plane,
                        block.IsConjugated ? -1 : 1,
                        source,
                        stride,
                        plane,
                        block.Columns,
                        &tile
                    );
                else
                    Tile<TV>.Real(pointers, block.ColumnStride, source, stride, block.Columns, &tile);

                double* target = destination.Start + ((firstRow + row) * rowStride) + column;
                var sums = (TV*)&tile;
                if (overwrite && columns == width)
                {
                    for (; rows > 0; rows--, target += rowStride, sums += 2)
                    {
                        (scales * sums[0]).Store(target);
                        (scales * sums[1]).Store(target + second);
                    }
                }

                for (
                    int others = complex ? columns : columns - TV.Lanes;
                    rows > 0;
                    rows--, target += rowStride, sums += 2
                )
                {
                    Store(
                        overwrite ? scales * sums[0] : TV.Fma(keeps, Load<TV>(target, columns), scales * sums[0]),
                        target,
                        columns
                    );
                    Store(
                        overwrite
                            ? scales * sums[1]
                            : TV.Fma(keeps, Load<TV>(target + second, others), scales * sums[1]),
                        target + second,
                        others
                    );
                }
            }
        }
    }

    /// <summary>Copies columns of the right matrix into rows of two vectors, padded with zeros.</summary>
    [MethodImpl(Hot)]
    private readonly void PackRight(double* source, int depth, int columns, double* panel)
    {
        bool complex = right.Plane != 0;
        double sign = complex && right.IsConjugated ? -1 : 1;
        nint stride = right.RowStride;
        nint second = complex ? right.Plane : TV.Lanes * right.ColumnStride;
        int others = complex ? columns : columns - TV.Lanes;
        if (right.ColumnStride == 1)
        {
            for (int k = 0; k < depth; k++, source += stride, panel += 2 * TV.Lanes)
            {
                Load<TV>(source, columns).Store(panel);
                (Load<TV>(source + second, others) * sign).Store(panel + TV.Lanes);
            }

            return;
        }

        for (int lane = 0; lane < TV.Lanes; lane++, source += right.ColumnStride)
        {
            double* from = source;
            double* to = panel + lane;
            for (int k = 0; k < depth; k++, from += stride, to += 2 * TV.Lanes)
            {
                to[0] = lane < columns ? from[0] : 0;
                to[TV.Lanes] = lane < others ? sign * from[second] : 0;
            }
        }
    }
}
