namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// The Householder reflection I − Scale·v·vᴴ that clears a column below its subdiagonal. It reads that column from the
/// row.
/// </summary>
internal readonly struct Reflection
{
    public readonly double SquaredLength;
    public readonly double Scale;
    private readonly Pair head;
    private readonly int step;

    public Reflection(MatrixView matrix, int order, int step)
    {
        double sum = 0;
        for (int index = step + 1; index < order; index++)
            sum += matrix.Get(step, index).SquaredNorm;
        var first = matrix.Get(step, step + 1).Conjugate;
        double length = Math.Sqrt(sum);
        double size = Math.Sqrt(first.SquaredNorm);
        head = size > 1e-150 ? (1 + (length / size)) * first : new Pair(length, 0);
        SquaredLength = sum;
        Scale = sum > 1e-280 ? 1 / (length * (length + size)) : 0;
        this.step = step;
    }

    public Pair Entry(MatrixView matrix, int index) => index == step + 1 ? head : matrix.Get(step, index).Conjugate;
}

/// <summary>The image Scale·A·v, one item for each entry.</summary>
internal readonly struct ReflectionImageKernel(
    MatrixView matrix,
    int order,
    int step,
    MatrixView image,
    VectorView couplings
) : IKernel
{
    public void Run(int item)
    {
        var reflection = new Reflection(matrix, order, step);
        int column = step + 1 + item;
        var sum = new Pair(0, 0);
        for (int row = step + 1; row < order; row++)
            sum += matrix.Get(row, column).Conjugate * reflection.Entry(matrix, row);
        image.Set(0, column, reflection.Scale * sum);
        if (item == 0)
            couplings[step] = reflection.SquaredLength;
    }
}

/// <summary>The rank-two update of the trailing block, one item for each column.</summary>
internal readonly struct ReflectionUpdateKernel(MatrixView matrix, int order, int step, MatrixView image) : IKernel
{
    public void Run(int item)
    {
        var reflection = new Reflection(matrix, order, step);
        double overlap = 0;
        for (int row = step + 1; row < order; row++)
            overlap += (reflection.Entry(matrix, row).Conjugate * image.Get(0, row)).X;

        int column = step + 1 + item;
        Pair own = reflection.Entry(matrix, column).Conjugate;
        Pair partner = image.Get(0, column).Conjugate - (reflection.Scale * overlap * own);
        for (int row = step + 1; row < order; row++)
            matrix.Set(
                row,
                column,
                matrix.Get(row, column) - (reflection.Entry(matrix, row) * partner) - (image.Get(0, row) * own)
            );
    }
}

/// <summary>
/// The smallest eigenvalue of the tridiagonal matrix, by bisection on whether a shift leaves it positive.
/// </summary>
internal readonly struct BisectionKernel(MatrixView matrix, VectorView couplings, int order, VectorView value) : IKernel
{
    private const int Halvings = 60;

    public void Run(int item)
    {
        double high = matrix.Real(0, 0);
        double largest = 0;
        for (int index = 1; index < order; index++)
        {
            high = -KernelMath.Max(-high, -matrix.Real(index, index));
            largest = KernelMath.Max(largest, couplings[index - 1]);
        }

        double low = high - (2 * Math.Sqrt(largest));
        for (int halving = 0; halving < Halvings; halving++)
        {
            double shift = (low + high) / 2;
            double pivot = matrix.Real(0, 0) - shift;
            for (int index = 1; index < order && pivot > 0; index++)
                pivot = matrix.Real(index, index) - shift - (couplings[index - 1] / pivot);
            low = pivot > 0 ? shift : low;
            high = pivot > 0 ? high : shift;
        }

        value[item] = low;
    }
}
