using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// The programs for large products. Each row of a grid is a <see cref="TiledProduct"/> of one member.
/// </summary>
/// <remarks>They stand apart from the interpreter, whose registers would leave no room for their sums.</remarks>
internal static class ProductPrograms
{
    public static void SharedDoubles(
        ArrayView<double> numbers,
        ArrayView<Real64> doubles,
        ArrayView<Real32> floats,
        ArrayView<int> indices,
        int table,
        int firstRow
    ) => Run(new Arena(numbers, indices), new Arena<Real64>(doubles, indices), table, firstRow, shares: true);

    public static void SharedFloats(
        ArrayView<double> numbers,
        ArrayView<Real64> doubles,
        ArrayView<Real32> floats,
        ArrayView<int> indices,
        int table,
        int firstRow
    ) => Run(new Arena(numbers, indices), new Arena<Real32>(floats, indices), table, firstRow, shares: true);

    public static void DirectDoubles(
        ArrayView<double> numbers,
        ArrayView<Real64> doubles,
        ArrayView<Real32> floats,
        ArrayView<int> indices,
        int table,
        int firstRow
    ) => Run(new Arena(numbers, indices), new Arena<Real64>(doubles, indices), table, firstRow, shares: false);

    public static void DirectFloats(
        ArrayView<double> numbers,
        ArrayView<Real64> doubles,
        ArrayView<Real32> floats,
        ArrayView<int> indices,
        int table,
        int firstRow
    ) => Run(new Arena(numbers, indices), new Arena<Real32>(floats, indices), table, firstRow, shares: false);

    /// <summary>The last argument is a constant at each call, so only one kind of tile is compiled.</summary>
    private static void Run<T>(Arena arena, Arena<T> numbers, int table, int firstRow, bool shares)
        where T : unmanaged, IReal<T>
    {
        int row = (firstRow + Grid.IdxY) * GridRow.Length;
        int step = arena.Index(table, row + GridRow.FirstField);
        int guard = arena.Index(step, Step.GuardField);
        if (Grid.IdxX >= arena.Index(table, row + GridRow.GroupsField) || !(guard == 0 || arena[guard] > 0))
            return;

        var product = arena.Operands<TiledProduct>(step);
        var task = product.TaskOf(arena.Index(table, row + GridRow.FirstGroupField) + Grid.IdxX);
        if (shares)
            SharedTile.Run(numbers, product, task);
        else
            DirectTile.Run(numbers, product, task);
    }
}
