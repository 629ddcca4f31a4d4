using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>A tile of a product whose lanes share nothing: each reads its own operands, through the caches.</summary>
internal static class DirectTile
{
    public static void Run<T>(Arena<T> arena, TiledProduct product, TileTask task)
        where T : unmanaged, IReal<T>
    {
        for (int lane = Group.IdxX; lane < TiledProduct.Lanes; lane += Group.DimX)
        {
            int row = task.Row + (lane / 16 * 8);
            int column = task.Column + (lane % 16 * 4);
            if (row < product.Rows && column < product.Columns)
                Run(arena, product, task, row, column);
        }
    }

    private static void Run<T>(Arena<T> arena, TiledProduct product, TileTask task, int row, int column)
        where T : unmanaged, IReal<T>
    {
        LaneSums<T> upper = default;
        LaneSums<T> lower = default;
        for (int pass = 0; pass < product.Passes; pass++)
        {
            var above = new FourLines(product.Left, product.LeftPlane(pass), row, 1, product.Rows);
            var below = new FourLines(product.Left, product.LeftPlane(pass), row + 4, 1, product.Rows);
            var right = new FourLines(
                product.Right.Transposed,
                product.RightPlane(pass, task.Part),
                column,
                1,
                product.Columns
            );
            for (int term = task.First; term < task.End; term++)
            {
                var across = right.Load(arena, term);
                upper = upper.Add(above.Load(arena, term), across);
                lower = lower.Add(below.Load(arena, term), across);
            }

            upper = upper.Signed(product.SignAfter(pass, task.Part));
            lower = lower.Signed(product.SignAfter(pass, task.Part));
        }

        upper.Store(arena, product, task, row, column);
        lower.Store(arena, product, task, row + 4, column);
    }
}
