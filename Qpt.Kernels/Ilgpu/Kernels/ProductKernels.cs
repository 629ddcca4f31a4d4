namespace Qpt.Kernels.Ilgpu;

/// <summary>A real product with an item for each entry, where there are too few entries for tiles.</summary>
internal readonly struct RealEntriesKernel(ProductTarget target, MatrixView left, MatrixView right, ProductShape shape)
    : IRealKernel
{
    public KernelCode Code => KernelCode.RealEntries;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int row = shape.Row(item, 0);
        int column = shape.Column(item, 0);
        T sum = 0;
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
            sum += arena.Real(left, row, k) * arena.Real(right, k, column);
        target.Store(arena, shape.Split(item), 0, row, column, sum);
    }
}

/// <summary>A complex product with an item for each entry.</summary>
internal readonly struct ComplexEntriesKernel(
    ProductTarget target,
    MatrixView left,
    MatrixView right,
    ProductShape shape
) : IRealKernel
{
    public KernelCode Code => KernelCode.ComplexEntries;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int row = shape.Row(item, 0);
        int column = shape.Column(item, 0);
        var sum = new Pair<T>(0, 0);
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
            sum += arena.Get(left, row, k) * arena.Get(right, k, column);
        target.Store(arena, shape.Split(item), 0, row, column, sum.X);
        target.Store(arena, shape.Split(item), 1, row, column, sum.Y);
    }
}

/// <summary>A real product in tiles of four rows by four columns.</summary>
internal readonly struct RealTilesKernel(ProductTarget target, MatrixView left, MatrixView right, ProductShape shape)
    : IRealKernel
{
    public KernelCode Code => KernelCode.RealTiles;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int r0 = shape.ReadRow(item, 0);
        int r1 = shape.ReadRow(item, 1);
        int r2 = shape.ReadRow(item, 2);
        int r3 = shape.ReadRow(item, 3);
        int c0 = shape.ReadColumn(item, 0);
        int c1 = shape.ReadColumn(item, 1);
        int c2 = shape.ReadColumn(item, 2);
        int c3 = shape.ReadColumn(item, 3);
        var first = new Quad<T>(0, 0, 0, 0);
        var second = first;
        var third = first;
        var fourth = first;
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
        {
            var line = new Quad<T>(
                arena.Real(right, k, c0),
                arena.Real(right, k, c1),
                arena.Real(right, k, c2),
                arena.Real(right, k, c3)
            );
            first = first.Add(arena.Real(left, r0, k), line);
            second = second.Add(arena.Real(left, r1, k), line);
            third = third.Add(arena.Real(left, r2, k), line);
            fourth = fourth.Add(arena.Real(left, r3, k), line);
        }

        target.Store(arena, shape, item, 0, 0, first);
        target.Store(arena, shape, item, 1, 0, second);
        target.Store(arena, shape, item, 2, 0, third);
        target.Store(arena, shape, item, 3, 0, fourth);
    }
}

/// <summary>The sums of a complex tile of two rows by four columns.</summary>
internal readonly struct ComplexTile<T>(
    Quad<T> upperReal,
    Quad<T> upperImaginary,
    Quad<T> lowerReal,
    Quad<T> lowerImaginary
)
    where T : unmanaged, IReal<T>
{
    public readonly Quad<T> UpperReal = upperReal;
    public readonly Quad<T> UpperImaginary = upperImaginary;
    public readonly Quad<T> LowerReal = lowerReal;
    public readonly Quad<T> LowerImaginary = lowerImaginary;

    public ComplexTile<T> Add(Pair<T> upper, Pair<T> lower, Quad<T> real, Quad<T> imaginary) =>
        new(
            UpperReal.Add(upper.X, real).Add(-upper.Y, imaginary),
            UpperImaginary.Add(upper.X, imaginary).Add(upper.Y, real),
            LowerReal.Add(lower.X, real).Add(-lower.Y, imaginary),
            LowerImaginary.Add(lower.X, imaginary).Add(lower.Y, real)
        );
}

/// <summary>A complex product in tiles.</summary>
internal readonly struct ComplexTilesKernel(ProductTarget target, MatrixView left, MatrixView right, ProductShape shape)
    : IRealKernel
{
    public KernelCode Code => KernelCode.ComplexTiles;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int r0 = shape.ReadRow(item, 0);
        int r1 = shape.ReadRow(item, 1);
        int c0 = shape.ReadColumn(item, 0);
        int c1 = shape.ReadColumn(item, 1);
        int c2 = shape.ReadColumn(item, 2);
        int c3 = shape.ReadColumn(item, 3);
        ComplexTile<T> tile = default;
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
        {
            var a = arena.Get(right, k, c0);
            var b = arena.Get(right, k, c1);
            var c = arena.Get(right, k, c2);
            var d = arena.Get(right, k, c3);
            tile = tile.Add(
                arena.Get(left, r0, k),
                arena.Get(left, r1, k),
                new Quad<T>(a.X, b.X, c.X, d.X),
                new Quad<T>(a.Y, b.Y, c.Y, d.Y)
            );
        }

        target.Store(arena, shape, item, 0, 0, tile.UpperReal);
        target.Store(arena, shape, item, 0, 1, tile.UpperImaginary);
        target.Store(arena, shape, item, 1, 0, tile.LowerReal);
        target.Store(arena, shape, item, 1, 1, tile.LowerImaginary);
    }
}

/// <summary>
/// A complex product whose right-hand rows are contiguous, unconjugated and a whole number of tiles long, as in a
/// solver's largest products. A tile's four columns are adjacent, so each step loads runs of memory, which a
/// compiler can vectorise.
/// </summary>
internal readonly struct PackedTilesKernel(
    ProductTarget target,
    MatrixView left,
    int right,
    int rightStride,
    int rightPlane,
    ProductShape shape
) : IRealKernel
{
    public KernelCode Code => KernelCode.PackedTiles;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int r0 = shape.ReadRow(item, 0);
        int r1 = shape.ReadRow(item, 1);
        int column = 4 * shape.Column(item, 0);
        int split = shape.Split(item);
        ComplexTile<T> tile = default;
        for (int k = split; k < shape.Depth; k += shape.Splits)
        {
            int place = right + (k * rightStride) + column;
            tile = tile.Add(
                arena.Get(left, r0, k),
                arena.Get(left, r1, k),
                Quad<T>.Load(arena, place),
                Quad<T>.Load(arena, place + rightPlane)
            );
        }

        target.Store(arena, split, 0, r0, column, tile.UpperReal);
        target.Store(arena, split, 1, r0, column, tile.UpperImaginary);
        if (shape.Row(item, 1) < shape.Rows)
        {
            target.Store(arena, split, 0, r1, column, tile.LowerReal);
            target.Store(arena, split, 1, r1, column, tile.LowerImaginary);
        }
    }
}

/// <summary>Adds the last few slabs of a split product into its destination.</summary>
internal readonly struct JoinProductKernel(
    ProductTarget target,
    int slabs,
    int count,
    int slabLength,
    int rows,
    int columns
) : IRealKernel
{
    public KernelCode Code => KernelCode.JoinProduct;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        T sum = 0;
        for (int slab = 0; slab < count; slab++)
            sum += arena[slabs + (slab * slabLength) + item];
        target.Store(arena, 0, item / columns / rows, item / columns % rows, item % columns, sum);
    }
}

/// <summary>An item takes one entry of the result, and every <c>splits</c>-th term of its sum.</summary>
internal readonly struct SparseProductKernel(
    ProductTarget target,
    int starts,
    int indices,
    int values,
    int source,
    int width,
    int splits
) : IRealKernel
{
    public KernelCode Code => KernelCode.SparseProduct;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int column = item % width;
        int split = item / width % splits;
        int row = item / width / splits;
        int end = arena.Index(starts, row + 1);
        T sum = 0;
        for (int entry = arena.Index(starts, row) + split; entry < end; entry += splits)
            sum += arena[values + entry] * arena[source + (arena.Index(indices, entry) * width) + column];
        target.Store(arena, split, 0, row, column, sum);
    }
}
