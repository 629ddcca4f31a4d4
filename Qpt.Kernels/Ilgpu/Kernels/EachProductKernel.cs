namespace Qpt.Kernels.Ilgpu;

/// <summary><see cref="IAlgebra.MultiplyEach"/>, one item for each entry of each member.</summary>
internal readonly struct EachProductKernel(
    Factor keep,
    MatrixView left,
    MatrixView right,
    MatrixView destination,
    int count,
    int columns,
    int terms
) : IRealKernel
{
    public KernelCode Code => KernelCode.EachProduct;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int member = item % count;
        int row = item / count / columns;
        int column = item / count % columns;
        T sum = arena[left.Place(row, 0) + member] * arena[right.Place(0, column) + member];
        for (int term = 1; term < terms; term++)
            sum += arena[left.Place(row, term) + member] * arena[right.Place(term, column) + member];
        arena.Accumulate(destination.Place(row, column) + member, sum, keep);
    }
}
