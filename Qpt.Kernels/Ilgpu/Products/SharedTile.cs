using ILGPU;
using ILGPU.Runtime;

namespace Qpt.Kernels.Ilgpu;

/// <summary>A tile of a product whose group stages the operands in shared memory, a slab of terms at a time.</summary>
/// <remarks>
/// There are two slabs of each operand. The next is on its way from memory while this one is multiplied, and one
/// barrier a slab is then enough.
/// </remarks>
internal static class SharedTile
{
    private const int Terms = 16;

    /// <summary>A term's numbers, and four more, which put the next term's in other banks.</summary>
    private const int Line = TiledProduct.Side + 4;
    private const int Slab = Terms * Line;

    public static void Run<T>(Arena<T> arena, TiledProduct product, TileTask task)
        where T : unmanaged, IReal<T>
    {
        var quads = SharedMemory.Allocate<Quad<T>>(Slab).AsAligned(16);
        var staged = quads.Cast<T>();
        int down = Group.IdxX / 16 * 2;
        int across = Group.IdxX % 16;
        LaneSums<T> upper = default;
        LaneSums<T> lower = default;
        int turn = 0;
        for (int pass = 0; pass < product.Passes; pass++)
        {
            var left = new Stager(product.Left, product.LeftPlane(pass), task.Row, product.Rows);
            var right = new Stager(
                product.Right.Transposed,
                product.RightPlane(pass, task.Part),
                task.Column,
                product.Columns
            );
            var ofLeft = left.Load(arena, task.First, task.End);
            var ofRight = right.Load(arena, task.First, task.End);
            for (int term = task.First; term < task.End; turn = (2 * Slab) - turn)
            {
                left.Store(staged, turn, ofLeft);
                right.Store(staged, turn + Slab, ofRight);
                Group.Barrier();
                term += Terms;
                ofLeft = left.Load(arena, term, task.End);
                ofRight = right.Load(arena, term, task.End);

                // No compiler would unroll a loop here, and constant offsets into a view cost no instructions.
                var rows = quads.SubView((turn / 4) + down, (Slab / 4) - down);
                var columns = quads.SubView(((turn + Slab) / 4) + across, (Slab / 4) - across);
                AddFourTerms(rows, columns, 0, ref upper, ref lower);
                AddFourTerms(rows, columns, 4, ref upper, ref lower);
                AddFourTerms(rows, columns, 8, ref upper, ref lower);
                AddFourTerms(rows, columns, 12, ref upper, ref lower);
            }

            upper = upper.Signed(product.SignAfter(pass, task.Part));
            lower = lower.Signed(product.SignAfter(pass, task.Part));
        }

        upper.Store(arena, product, task, task.Row + (4 * down), task.Column + (4 * across));
        lower.Store(arena, product, task, task.Row + (4 * down) + 4, task.Column + (4 * across));
    }

    private static void AddFourTerms<T>(
        ArrayView<Quad<T>> rows,
        ArrayView<Quad<T>> columns,
        int first,
        ref LaneSums<T> upper,
        ref LaneSums<T> lower
    )
        where T : unmanaged, IReal<T>
    {
        AddTerm(rows, columns, first, ref upper, ref lower);
        AddTerm(rows, columns, first + 1, ref upper, ref lower);
        AddTerm(rows, columns, first + 2, ref upper, ref lower);
        AddTerm(rows, columns, first + 3, ref upper, ref lower);
    }

    private static void AddTerm<T>(
        ArrayView<Quad<T>> rows,
        ArrayView<Quad<T>> columns,
        int term,
        ref LaneSums<T> upper,
        ref LaneSums<T> lower
    )
        where T : unmanaged, IReal<T>
    {
        int line = term * (Line / 4);
        var factors = columns[line];
        upper = upper.Add(rows[line], factors);
        lower = lower.Add(rows[line + 1], factors);
    }

    /// <summary>One lane's share of a slab: two terms, half a slab apart, of four lines.</summary>
    private readonly struct Share<T>(Quad<T> early, Quad<T> late)
        where T : unmanaged, IReal<T>
    {
        public readonly Quad<T> Early = early;
        public readonly Quad<T> Late = late;
    }

    /// <summary>
    /// Moves that share. Neighbouring lanes read neighbouring addresses, whichever way the matrix lies.
    /// </summary>
    private readonly struct Stager
    {
        private const int Apart = TiledProduct.Side / 4;
        private const int Later = Terms / 2;

        private readonly FourLines lines;
        private readonly int term;
        private readonly int place;

        public Stager(MatrixView matrix, int plane, int first, int count)
        {
            bool isAlong = matrix.ColumnStride == 1;
            int line = isAlong ? Group.IdxX / Later : Group.IdxX % Apart;
            term = isAlong ? Group.IdxX % Later : Group.IdxX / Apart;
            place = (term * Line) + line;
            lines = new FourLines(matrix, plane, first + line, Apart, count);
        }

        /// <summary>Terms past the end are zero.</summary>
        public Share<T> Load<T>(Arena<T> arena, int first, int end)
            where T : unmanaged, IReal<T>
        {
            int own = first + term;
            return new(
                own < end ? lines.Load(arena, own) : default,
                own + Later < end ? lines.Load(arena, own + Later) : default
            );
        }

        public void Store<T>(ArrayView<T> staged, int slab, Share<T> share)
            where T : unmanaged, IReal<T>
        {
            var own = staged.SubView(slab + place, Slab - place);
            Store(own, 0, share.Early);
            Store(own, Later * Line, share.Late);
        }

        private static void Store<T>(ArrayView<T> staged, int start, Quad<T> numbers)
            where T : unmanaged, IReal<T>
        {
            staged[start] = numbers.A;
            staged[start + Apart] = numbers.B;
            staged[start + (2 * Apart)] = numbers.C;
            staged[start + (3 * Apart)] = numbers.D;
        }
    }
}
