using static Qpt.Kernels.Ilgpu.ScriptQueue;

namespace Qpt.Kernels.Ilgpu;

/// <summary>Records reductions and products, as trees of partial sums that keep the threads busy.</summary>
/// <remarks>It computes in the precision of its scratch.</remarks>
internal sealed class KernelSums(ScriptQueue queue, Workspace scratch)
{
    /// <summary>Each level of a reduction adds up this many terms an item.</summary>
    private const int Radix = 64;

    /// <summary>A product is not split into sums shorter than this.</summary>
    private const int ShortestSum = 16;

    /// <summary>
    /// Nor is a tile's, in doubles and in floats, below these. A shorter sum takes less time than the launch that
    /// joins.
    /// </summary>
    private const int ShortestTileSum = 64;
    private const int ShortestSingleTileSum = 512;

    /// <summary>A group of the longest launch has time for so many terms.</summary>
    private const int LongestTileSum = 2048;

    /// <summary>With its loads, a term of a sparse product takes as long as this many operations.</summary>
    private const double SparseTermCost = 6;

    private DeviceVector terms;
    private DeviceVector partials;

    /// <summary>Room for the terms of a reduction, valid until the next call.</summary>
    public DeviceVector Terms(int length) => scratch.Grow(ref terms, length);

    /// <summary>Adds up slabs of the length of <paramref name="sums"/>.</summary>
    public void Sum(DeviceVector slabs, DeviceVector sums) => AddLevel(Fold(slabs, sums.Length), sums);

    public void Multiply(
        double scale,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    )
    {
        int rows = destination.Rows;
        int columns = destination.Columns;
        double work = (left.IsComplex ? 8.0 : 2.0) * rows * columns * left.Columns;
        if (queue.Shape.Tiles(work, Math.Min(rows, columns), scratch.Precision))
        {
            MultiplyInTiles(scale, left, right, keep, destination);
            return;
        }

        int threads = queue.Shape.Threads(work);

        // Tiles save loads, but only if there are enough of them to go round.
        int tileRows = left.IsComplex ? 2 : 4;
        bool isTiled = rows >= tileRows && columns >= 3 && rows / tileRows * ((columns + 3) / 4) >= threads;
        int down = isTiled ? (rows + tileRows - 1) / tileRows : rows;
        int across = isTiled ? (columns + 3) / 4 : columns;

        int splits = Splits(threads, down * across, left.Columns);
        var shape = new ProductShape(rows, columns, left.Columns, down, across, splits);
        AddProduct(left, right, shape, Target(splits, scale, keep, destination), isTiled, work);
        Join(splits, scale, keep, destination);
    }

    /// <inheritdoc cref="IAlgebra.Multiply(DeviceSparseMatrix, DeviceVector, int, double, DeviceVector)"/>
    public void Multiply(
        DeviceSparseMatrix matrix,
        DeviceVector source,
        int width,
        double keep,
        DeviceVector destination
    )
    {
        int entries = matrix.Rows * width;
        double work = SparseTermCost * matrix.Values.Length * width;
        int splits = Splits(queue.Shape.Threads(work), entries, matrix.Values.Length / Math.Max(1, matrix.Rows));
        var result = destination.AsReal(matrix.Rows, width);
        queue.Script.Add(
            scratch.Precision,
            entries * splits,
            work,
            new SparseProductKernel(
                Target(splits, scale: 1, keep, result),
                Place(matrix.Starts),
                Place(matrix.Indices),
                Place(matrix.Values),
                Place(source),
                width,
                splits
            )
        );
        Join(splits, scale: 1, keep, result);
    }

    /// <summary>A small result with long sums would leave threads idle, so the sums are split too.</summary>
    private static int Splits(int threads, int items, int terms) =>
        Math.Max(1, Math.Min(threads / Math.Max(1, items), terms / ShortestSum));

    private static int SlabLength(in DeviceMatrix result) => (result.IsComplex ? 2 : 1) * result.Rows * result.Columns;

    private void MultiplyInTiles(
        double scale,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    )
    {
        var (rows, columns, parts) = (destination.Rows, destination.Columns, left.IsComplex ? 2 : 1);
        int idle = queue.Shape.Groups / 2 / (TiledProduct.Tiles(rows, columns) * parts) / queue.Members;
        int shortest = scratch.Precision == Precision.Single ? ShortestSingleTileSum : ShortestTileSum;
        int splits = Math.Max(1, Math.Min(idle, left.Columns / shortest));
        for (int first = 0; first < left.Columns; first += splits * LongestTileSum, keep = 1)
        {
            int depth = Math.Min(splits * LongestTileSum, left.Columns - first);
            var (a, b) = (View(left.ColumnRange(first, depth)), View(right.RowRange(first, depth)));
            var product = new TiledProduct(
                Target(splits, scale, keep, destination),
                a,
                b,
                rows,
                columns,
                depth,
                splits
            );
            queue.Script.Add(scratch.Precision, 2.0 * parts * parts * rows * columns * depth, product);
            Join(splits, scale, keep, destination);
        }
    }

    /// <summary>The destination itself, or a slab for each split, which <see cref="Join"/> then adds up.</summary>
    private ProductTarget Target(int splits, double scale, double keep, in DeviceMatrix destination)
    {
        if (splits == 1)
            return new ProductTarget(
                scale,
                keep,
                Place(destination),
                destination.RowStride,
                destination.Plane,
                splitStride: 0
            );

        int columns = destination.Columns;
        int length = SlabLength(destination);
        return new ProductTarget(
            scale: 1,
            keep: 0,
            Place(Terms(splits * length)),
            columns,
            destination.Rows * columns,
            length
        );
    }

    private void Join(int splits, double scale, double keep, in DeviceMatrix destination)
    {
        if (splits == 1)
            return;

        int length = SlabLength(destination);
        var slabs = Fold(Terms(splits * length), length);
        var target = Target(splits: 1, scale, keep, destination);
        queue.Script.Add(
            scratch.Precision,
            length,
            slabs.Length,
            new JoinProductKernel(
                target,
                Place(slabs),
                slabs.Length / length,
                length,
                destination.Rows,
                destination.Columns
            )
        );
    }

    private void AddProduct(
        in DeviceMatrix left,
        in DeviceMatrix right,
        ProductShape shape,
        ProductTarget target,
        bool isTiled,
        double work
    )
    {
        var script = queue.Script;
        int items = shape.TilesDown * shape.TilesAcross * shape.Splits;
        if (!left.IsComplex && isTiled)
            script.Add(scratch.Precision, items, work, new RealTilesKernel(target, View(left), View(right), shape));
        else if (!left.IsComplex)
            script.Add(scratch.Precision, items, work, new RealEntriesKernel(target, View(left), View(right), shape));
        else if (!isTiled)
            script.Add(
                scratch.Precision,
                items,
                work,
                new ComplexEntriesKernel(target, View(left), View(right), shape)
            );
        else if (right is { ColumnStride: 1, IsConjugated: false } && shape.Columns % 4 == 0)
            script.Add(
                scratch.Precision,
                items,
                work,
                new PackedTilesKernel(target, View(left), Place(right), right.RowStride, right.Plane, shape)
            );
        else
            script.Add(scratch.Precision, items, work, new ComplexTilesKernel(target, View(left), View(right), shape));
    }

    /// <summary>
    /// Adds up slabs of <paramref name="width"/> terms until at most <see cref="Radix"/> slabs are left.
    /// </summary>
    private DeviceVector Fold(DeviceVector slabs, int width)
    {
        while (slabs.Length > Radix * width)
        {
            int items = ((slabs.Length / width) + Radix - 1) / Radix * width;
            var folded = slabs.Buffer == partials.Buffer ? terms.Slice(0, items) : scratch.Grow(ref partials, items);
            AddLevel(slabs, folded);
            slabs = folded;
        }

        return slabs;
    }

    private void AddLevel(DeviceVector slabs, DeviceVector sums) =>
        queue.Script.Add(
            scratch.Precision,
            sums.Length,
            slabs.Length,
            new SumKernel(Place(slabs), slabs.Length, sums.Length, Place(sums))
        );
}
