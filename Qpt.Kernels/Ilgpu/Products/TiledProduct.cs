namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// A large product. Each group takes one square tile of the result, and one run of the terms of its sums.
/// </summary>
/// <remarks>
/// The real and the imaginary part of a complex result are tiles of their own. Each is the sum of two real products,
/// so one loop serves every product.
/// </remarks>
internal readonly struct TiledProduct(
    ProductTarget target,
    MatrixView left,
    MatrixView right,
    int rows,
    int columns,
    int depth,
    int splits
) : IKernel
{
    public const int Side = 64;

    /// <summary>Each of so many lanes holds the sums of eight rows by four columns.</summary>
    public const int Lanes = Side * Side / 32;

    public readonly ProductTarget Target = target;
    public readonly MatrixView Left = left;
    public readonly MatrixView Right = right;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    private readonly int depth = depth;
    private readonly int splits = splits;
    private readonly int run = (depth + splits - 1) / splits;
    private readonly int tiles = Tiles(rows, columns);

    public KernelCode Code => KernelCode.TiledProduct;

    public int Passes => Left.Plane != 0 ? 2 : 1;

    public int Groups => tiles * splits * Passes;

    /// <summary>A tile at the edge takes as long as any.</summary>
    public double WorkOfGroup => 2.0 * Side * Side * run * Passes;

    /// <summary>What a group loads, if it loads each number once, and stores.</summary>
    public double NumbersOfGroup => (2.0 * Side * run * Passes) + (Side * Side);

    public static int Tiles(int rows, int columns) => Across(rows) * Across(columns);

    public TileTask TaskOf(int group)
    {
        int tile = group % tiles;
        int split = group / tiles % splits;
        int end = KernelMath.Min(depth, (split + 1) * run);
        return new(
            tile / Across(Columns) * Side,
            tile % Across(Columns) * Side,
            split,
            group / tiles / splits,
            split * run,
            end
        );
    }

    /// <summary>The first pass takes the real part of the left matrix, and the second its imaginary part.</summary>
    public int LeftPlane(int pass) => pass * Left.Plane;

    public int RightPlane(int pass, int part) => pass == part ? 0 : Right.Plane;

    /// <summary>What to multiply the sums by after a pass, so that each pass ends up with its own sign.</summary>
    public int SignAfter(int pass, int part)
    {
        int first = part == 0 ? 1 : Right.Sign;
        int second = part == 0 ? -Left.Sign * Right.Sign : Left.Sign;
        return Left.Plane == 0 ? 1 : (pass == 0 ? first * second : second);
    }

    private static int Across(int length) => (length + Side - 1) / Side;
}

/// <summary>One group's share of a <see cref="TiledProduct"/>.</summary>
internal readonly struct TileTask(int row, int column, int split, int part, int first, int end)
{
    public readonly int Row = row;
    public readonly int Column = column;
    public readonly int Split = split;

    /// <summary>1 for imaginary parts.</summary>
    public readonly int Part = part;

    /// <summary>Its run of terms.</summary>
    public readonly int First = first;
    public readonly int End = end;
}
