namespace Qpt.Kernels.Ilgpu;

/// <summary>The sums of four rows by four columns, which stay in registers.</summary>
internal readonly struct LaneSums<T>(Quad<T> first, Quad<T> second, Quad<T> third, Quad<T> fourth)
    where T : unmanaged, IReal<T>
{
    private readonly Quad<T> first = first;
    private readonly Quad<T> second = second;
    private readonly Quad<T> third = third;
    private readonly Quad<T> fourth = fourth;

    /// <summary>Adds the outer product.</summary>
    public LaneSums<T> Add(Quad<T> down, Quad<T> across) =>
        new(
            first.Add(down.A, across),
            second.Add(down.B, across),
            third.Add(down.C, across),
            fourth.Add(down.D, across)
        );

    public LaneSums<T> Signed(int sign) => sign < 0 ? new(-first, -second, -third, -fourth) : this;

    /// <summary>Stores those that lie inside the result.</summary>
    public void Store(Arena<T> arena, TiledProduct product, TileTask task, int row, int column)
    {
        Store(arena, product, task, row, column, first);
        Store(arena, product, task, row + 1, column, second);
        Store(arena, product, task, row + 2, column, third);
        Store(arena, product, task, row + 3, column, fourth);
    }

    private static void Store(Arena<T> arena, TiledProduct product, TileTask task, int row, int column, Quad<T> sums)
    {
        for (int across = 0; across < 4 && row < product.Rows && column + across < product.Columns; across++)
            product.Target.Store(arena, task.Split, task.Part, row, column + across, sums.At(across));
    }
}

/// <summary>
/// Four rows of a left matrix, or four columns of a right one. Past the edge, the last is read again.
/// </summary>
internal readonly struct FourLines
{
    private readonly int a;
    private readonly int b;
    private readonly int c;
    private readonly int d;
    private readonly int stride;

    /// <param name="matrix">A left matrix, or the transpose of a right one.</param>
    /// <param name="plane">Where the wanted part of its entries lies.</param>
    /// <param name="first">The first line.</param>
    /// <param name="apart">From one line to the next.</param>
    /// <param name="count">The lines of the matrix.</param>
    public FourLines(MatrixView matrix, int plane, int first, int apart, int count)
    {
        a = plane + matrix.Place(KernelMath.Min(first, count - 1), 0);
        b = plane + matrix.Place(KernelMath.Min(first + apart, count - 1), 0);
        c = plane + matrix.Place(KernelMath.Min(first + (2 * apart), count - 1), 0);
        d = plane + matrix.Place(KernelMath.Min(first + (3 * apart), count - 1), 0);
        stride = matrix.ColumnStride;
    }

    public Quad<T> Load<T>(Arena<T> arena, int term)
        where T : unmanaged, IReal<T>
    {
        int along = term * stride;
        return new(arena[a + along], arena[b + along], arena[c + along], arena[d + along]);
    }
}
