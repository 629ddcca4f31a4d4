namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// One step of <see cref="IDevice.InvertCholesky"/>, with an item for each entry below the pivot's row. The columns up
/// to the pivot's belong to the inverse, and the others to what is left of the matrix.
/// </summary>
/// <remarks>It reads only the pivot's row, and its column in what is left. It writes neither.</remarks>
internal readonly struct EliminationKernel(MatrixView matrix, MatrixView rest, MatrixView inverse, int order, int pivot)
    : IComplexKernel
{
    public KernelCode Code => KernelCode.Elimination;

    public void Run(Arena<Real64> arena, int item)
    {
        int row = pivot + 1 + (item / order);
        int column = item % order;
        Real64 over = KernelMath.OverPivot(
            (double)arena.Real(rest, pivot, pivot),
            (double)arena.Real(matrix, pivot, pivot)
        );
        var factor = -over * arena.Get(rest, row, pivot);
        if (column < pivot)
            arena.Set(
                inverse,
                row,
                column,
                arena.Get(inverse, row, column) + (factor * arena.Get(inverse, pivot, column))
            );
        else if (column > pivot)
            arena.Set(rest, row, column, arena.Get(rest, row, column) + (factor * arena.Get(rest, pivot, column)));
        else
            arena.Set(inverse, row, column, factor);
    }
}

/// <summary>The last step, which divides each row by the root of its pivot.</summary>
internal readonly struct PivotScalingKernel(MatrixView matrix, MatrixView rest, MatrixView inverse, int order)
    : IComplexKernel
{
    public KernelCode Code => KernelCode.PivotScaling;

    public void Run(Arena<Real64> arena, int item)
    {
        int row = item / order;
        int column = item % order;
        Real64 scale = Math.Sqrt(
            KernelMath.OverPivot((double)arena.Real(rest, row, row), (double)arena.Real(matrix, row, row))
        );
        var entry = new Pair<Real64>(column == row ? scale : 0, 0);
        arena.Set(inverse, row, column, column < row ? scale * arena.Get(inverse, row, column) : entry);
    }
}
