using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// How a product is shared out. An item takes a tile of the result and every <c>Splits</c>-th term of its sums.
/// </summary>
/// <remarks>
/// A tile's rows and columns lie a whole pass of tiles apart, so that neighbouring items read neighbouring columns.
/// </remarks>
internal readonly struct ProductShape(int rows, int columns, int depth, int tilesDown, int tilesAcross, int splits)
{
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly int Depth = depth;
    public readonly int TilesDown = tilesDown;
    public readonly int TilesAcross = tilesAcross;
    public readonly int Splits = splits;

    public int Row(int item, int index) => (item / TilesAcross / Splits) + (index * TilesDown);

    public int Column(int item, int index) => (item % TilesAcross) + (index * TilesAcross);

    public int Split(int item) => item / TilesAcross % Splits;

    /// <summary>Past the edge, a tile reads the last row again and stores nothing.</summary>
    public int ReadRow(int item, int index) => KernelMath.Min(Row(item, index), Rows - 1);

    public int ReadColumn(int item, int index) => KernelMath.Min(Column(item, index), Columns - 1);
}

/// <summary>Where a product's sums go: into the destination, or into one slab of partial sums for each split.</summary>
internal readonly struct ProductTarget(
    VectorView entries,
    int rowStride,
    int plane,
    int splitStride,
    double scale,
    double keep
)
{
    public void Store(ProductShape shape, int item, int down, int across, int part, double sum)
    {
        int row = shape.Row(item, down);
        int column = shape.Column(item, across);
        if (row < shape.Rows && column < shape.Columns)
            Store(shape.Split(item), part, row, column, sum);
    }

    public void Store(int split, int part, int row, int column, Quad sums)
    {
        int index = (split * splitStride) + (part * plane) + (row * rowStride) + column;
        var result = new Quad(0, 0, 0, 0).Add(scale, sums);
        if (keep != 0)
            result = result.Add(
                keep,
                new Quad(entries[index], entries[index + 1], entries[index + 2], entries[index + 3])
            );
        entries[index] = result.A;
        entries[index + 1] = result.B;
        entries[index + 2] = result.C;
        entries[index + 3] = result.D;
    }

    public void Store(int split, int part, int row, int column, double sum)
    {
        ref double entry = ref entries[(split * splitStride) + (part * plane) + (row * rowStride) + column];
        entry = (scale * sum) + (keep == 0 ? 0 : keep * entry);
    }
}

/// <summary>Four numbers that stay in registers.</summary>
internal readonly struct Quad(double a, double b, double c, double d)
{
    public readonly double A = a;
    public readonly double B = b;
    public readonly double C = c;
    public readonly double D = d;

    public Quad Add(double factor, Quad other) =>
        new(A + (factor * other.A), B + (factor * other.B), C + (factor * other.C), D + (factor * other.D));

    public void Store(ProductTarget target, ProductShape shape, int item, int down, int part)
    {
        target.Store(shape, item, down, 0, part, A);
        target.Store(shape, item, down, 1, part, B);
        target.Store(shape, item, down, 2, part, C);
        target.Store(shape, item, down, 3, part, D);
    }
}

/// <summary>A real product with a vector on one side, in tiles of one entry.</summary>
internal readonly struct ThinProductKernel(MatrixView left, MatrixView right, ProductShape shape, ProductTarget target)
    : IKernel
{
    public void Run(int item)
    {
        int row = shape.Row(item, 0);
        int column = shape.Column(item, 0);
        double sum = 0;
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
            sum += left.Real(row, k) * right.Real(k, column);
        target.Store(shape, item, 0, 0, 0, sum);
    }
}

/// <summary>A real product in tiles of four rows by four columns.</summary>
internal readonly struct RealProductKernel(MatrixView left, MatrixView right, ProductShape shape, ProductTarget target)
    : IKernel
{
    public void Run(int item)
    {
        int r0 = shape.ReadRow(item, 0);
        int r1 = shape.ReadRow(item, 1);
        int r2 = shape.ReadRow(item, 2);
        int r3 = shape.ReadRow(item, 3);
        int c0 = shape.ReadColumn(item, 0);
        int c1 = shape.ReadColumn(item, 1);
        int c2 = shape.ReadColumn(item, 2);
        int c3 = shape.ReadColumn(item, 3);
        Quad first = new(0, 0, 0, 0);
        Quad second = first;
        Quad third = first;
        Quad fourth = first;
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
        {
            var line = new Quad(right.Real(k, c0), right.Real(k, c1), right.Real(k, c2), right.Real(k, c3));
            first = first.Add(left.Real(r0, k), line);
            second = second.Add(left.Real(r1, k), line);
            third = third.Add(left.Real(r2, k), line);
            fourth = fourth.Add(left.Real(r3, k), line);
        }

        first.Store(target, shape, item, 0, 0);
        second.Store(target, shape, item, 1, 0);
        third.Store(target, shape, item, 2, 0);
        fourth.Store(target, shape, item, 3, 0);
    }
}

/// <summary>A complex product in tiles of two rows by four columns.</summary>
internal readonly struct ComplexProductKernel(
    MatrixView left,
    MatrixView right,
    ProductShape shape,
    ProductTarget target
) : IKernel
{
    public void Run(int item)
    {
        int r0 = shape.ReadRow(item, 0);
        int r1 = shape.ReadRow(item, 1);
        int c0 = shape.ReadColumn(item, 0);
        int c1 = shape.ReadColumn(item, 1);
        int c2 = shape.ReadColumn(item, 2);
        int c3 = shape.ReadColumn(item, 3);
        Quad upperReal = new(0, 0, 0, 0);
        Quad upperImaginary = upperReal;
        Quad lowerReal = upperReal;
        Quad lowerImaginary = upperReal;
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
        {
            Pair a = right.Get(k, c0);
            Pair b = right.Get(k, c1);
            Pair c = right.Get(k, c2);
            Pair d = right.Get(k, c3);
            Pair upper = left.Get(r0, k);
            Pair lower = left.Get(r1, k);
            Quad real = new(a.X, b.X, c.X, d.X);
            Quad imaginary = new(a.Y, b.Y, c.Y, d.Y);
            upperReal = upperReal.Add(upper.X, real).Add(-upper.Y, imaginary);
            upperImaginary = upperImaginary.Add(upper.X, imaginary).Add(upper.Y, real);
            lowerReal = lowerReal.Add(lower.X, real).Add(-lower.Y, imaginary);
            lowerImaginary = lowerImaginary.Add(lower.X, imaginary).Add(lower.Y, real);
        }

        upperReal.Store(target, shape, item, 0, 0);
        upperImaginary.Store(target, shape, item, 0, 1);
        lowerReal.Store(target, shape, item, 1, 0);
        lowerImaginary.Store(target, shape, item, 1, 1);
    }
}

/// <summary>
/// A complex product whose right-hand rows are contiguous, unconjugated and a whole number of tiles long, as in a
/// solver's largest products. A tile's four columns are adjacent, so each step loads whole 32-byte sectors, which a
/// compiler can vectorise.
/// </summary>
internal readonly struct PackedProductKernel(
    MatrixView left,
    VectorView right,
    int rightStride,
    int rightPlane,
    ProductShape shape,
    ProductTarget target
) : IKernel
{
    public void Run(int item)
    {
        int r0 = shape.ReadRow(item, 0);
        int r1 = shape.ReadRow(item, 1);
        int column = 4 * shape.Column(item, 0);
        Quad upperReal = new(0, 0, 0, 0);
        Quad upperImaginary = upperReal;
        Quad lowerReal = upperReal;
        Quad lowerImaginary = upperReal;
        for (int k = shape.Split(item); k < shape.Depth; k += shape.Splits)
        {
            Pair upper = left.Get(r0, k);
            Pair lower = left.Get(r1, k);
            Quad real = Load((k * rightStride) + column);
            Quad imaginary = Load((k * rightStride) + column + rightPlane);
            upperReal = upperReal.Add(upper.X, real).Add(-upper.Y, imaginary);
            upperImaginary = upperImaginary.Add(upper.X, imaginary).Add(upper.Y, real);
            lowerReal = lowerReal.Add(lower.X, real).Add(-lower.Y, imaginary);
            lowerImaginary = lowerImaginary.Add(lower.X, imaginary).Add(lower.Y, real);
        }

        target.Store(shape.Split(item), 0, r0, column, upperReal);
        target.Store(shape.Split(item), 1, r0, column, upperImaginary);
        if (shape.Row(item, 1) < shape.Rows)
        {
            target.Store(shape.Split(item), 0, r1, column, lowerReal);
            target.Store(shape.Split(item), 1, r1, column, lowerImaginary);
        }
    }

    private Quad Load(int index) => new(right[index], right[index + 1], right[index + 2], right[index + 3]);
}

/// <summary>Adds the last few slabs of a split product into its destination.</summary>
internal readonly struct JoinProductKernel(
    VectorView slabs,
    int count,
    int slabLength,
    int rows,
    int columns,
    ProductTarget target
) : IKernel
{
    public void Run(int item)
    {
        double sum = 0;
        for (int slab = 0; slab < count; slab++)
            sum += slabs[(slab * slabLength) + item];
        target.Store(0, item / columns / rows, item / columns % rows, item % columns, sum);
    }
}

internal readonly struct SparseProductKernel(
    ArrayView<int> starts,
    ArrayView<int> indices,
    VectorView values,
    VectorView source,
    int width,
    VectorView destination
) : IKernel
{
    public void Run(int item)
    {
        int row = item / width;
        int column = item % width;
        double sum = 0;
        for (int entry = starts[row], end = starts[row + 1]; entry < end; entry++)
            sum += values[entry] * source[(indices[entry] * width) + column];
        destination[item] = sum;
    }
}
