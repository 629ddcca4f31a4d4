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
internal readonly struct ProductTarget(Factor scale, Factor keep, int start, int rowStride, int plane, int splitStride)
{
    public void Store<T>(Arena<T> arena, int split, int part, int row, int column, T sum)
        where T : unmanaged, IReal<T>
    {
        int place = start + (split * splitStride) + (part * plane) + (row * rowStride) + column;
        arena.Accumulate(place, T.Of(scale) * sum, keep);
    }

    /// <summary>Stores one row of a tile, as far as it lies inside the result.</summary>
    public void Store<T>(Arena<T> arena, ProductShape shape, int item, int down, int part, Quad<T> sums)
        where T : unmanaged, IReal<T>
    {
        int row = shape.Row(item, down);
        for (int across = 0; across < 4 && row < shape.Rows && shape.Column(item, across) < shape.Columns; across++)
            Store(arena, shape.Split(item), part, row, shape.Column(item, across), sums.At(across));
    }

    /// <summary>Stores four adjacent entries.</summary>
    public void Store<T>(Arena<T> arena, int split, int part, int row, int column, Quad<T> sums)
        where T : unmanaged, IReal<T>
    {
        int place = start + (split * splitStride) + (part * plane) + (row * rowStride) + column;
        var result = new Quad<T>(0, 0, 0, 0).Add(T.Of(scale), sums);
        if (!keep.IsZero)
            result = result.Add(T.Of(keep), Quad<T>.Load(arena, place));
        arena[place] = result.A;
        arena[place + 1] = result.B;
        arena[place + 2] = result.C;
        arena[place + 3] = result.D;
    }
}

/// <summary>Four numbers that stay in registers.</summary>
internal readonly struct Quad<T>(T a, T b, T c, T d)
    where T : unmanaged, IReal<T>
{
    public readonly T A = a;
    public readonly T B = b;
    public readonly T C = c;
    public readonly T D = d;

    public static Quad<T> Load(Arena<T> arena, int place) =>
        new(arena[place], arena[place + 1], arena[place + 2], arena[place + 3]);

    public static Quad<T> operator -(Quad<T> quad) => new(-quad.A, -quad.B, -quad.C, -quad.D);

    public T At(int index) => index < 2 ? (index == 0 ? A : B) : (index == 2 ? C : D);

    public Quad<T> Add(T factor, Quad<T> other) =>
        new(A + (factor * other.A), B + (factor * other.B), C + (factor * other.C), D + (factor * other.D));
}
