namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// Copies a Hermitian matrix from its lower triangle, padded with zeros to the size of the work, and sets the vectors
/// to the identity.
/// </summary>
internal readonly struct LoadHermitianKernel(
    MatrixView source,
    int order,
    int size,
    MatrixView matrix,
    MatrixView vectors
) : IRealKernel
{
    public KernelCode Code => KernelCode.LoadHermitian;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int row = item / size;
        int column = item % size;
        var entry = new Pair<T>(0, 0);
        if (row < order && column < order)
            entry =
                row == column ? new Pair<T>(arena.Real(source, row, row), 0)
                : row > column ? arena.Get(source, row, column)
                : arena.Get(source, column, row).Conjugate;
        arena.Set(matrix, row, column, entry);
        arena.Set(vectors, row, column, new Pair<T>(row == column ? (T)1 : 0, 0));
    }
}

/// <summary>The rotation [[c, s], [−s̄, c]] that clears the entry (P, Q) of a Hermitian matrix.</summary>
internal readonly struct Rotation<T>
    where T : unmanaged, IReal<T>
{
    public readonly int P,
        Q;
    public readonly T Cosine;
    public readonly Pair<T> Sine;

    /// <summary>
    /// Pairs follow a round-robin tournament, in which the last index stays put and the others circle.
    /// </summary>
    public Rotation(Arena<T> arena, MatrixView matrix, int size, int round, int pair)
    {
        P = (round + pair) % (size - 1);
        Q = pair == 0 ? size - 1 : (round + size - 1 - pair) % (size - 1);
        var coupling = arena.Get(matrix, P, Q);
        T half = (arena.Real(matrix, Q, Q) - arena.Real(matrix, P, P)) / 2;
        T root = T.Sqrt((half * half) + coupling.SquaredNorm + T.Tiny);
        var tangent = 1 / (half < 0 ? half - root : half + root) * coupling;
        Cosine = 1 / T.Sqrt(1 + tangent.SquaredNorm);
        Sine = Cosine * tangent;
    }

    /// <summary>The new first of two entries in a row.</summary>
    public Pair<T> First(Pair<T> a, Pair<T> b) => (Cosine * a) - (Sine.Conjugate * b);

    public Pair<T> Second(Pair<T> a, Pair<T> b) => (Sine * a) + (Cosine * b);
}

/// <summary>
/// One round of two-sided Jacobi: each item rotates one 2 × 2 block of the matrix and of the vectors.
/// </summary>
/// <remarks>Each item works out its two rotations itself. That is more arithmetic, but one step a round.</remarks>
internal readonly struct JacobiRoundKernel(MatrixView matrix, int size, int round, MatrixView next, MatrixView vectors)
    : IRealKernel
{
    public KernelCode Code => KernelCode.JacobiRound;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int half = size / 2;
        Rotation<T> left = new(arena, matrix, size, round, item / half);
        Rotation<T> right = new(arena, matrix, size, round, item % half);
        Pair<T> a = arena.Get(matrix, left.P, right.P);
        Pair<T> b = arena.Get(matrix, left.P, right.Q);
        Pair<T> c = arena.Get(matrix, left.Q, right.P);
        Pair<T> d = arena.Get(matrix, left.Q, right.Q);
        RotateColumn(arena, left, right.P, right.First(a, b), right.First(c, d));
        RotateColumn(arena, left, right.Q, right.Second(a, b), right.Second(c, d));
        RotateVectors(arena, left.P, right);
        RotateVectors(arena, left.Q, right);
    }

    private void RotateColumn<T>(Arena<T> arena, Rotation<T> left, int column, Pair<T> upper, Pair<T> lower)
        where T : unmanaged, IReal<T>
    {
        arena.Set(next, left.P, column, left.First(upper.Conjugate, lower.Conjugate).Conjugate);
        arena.Set(next, left.Q, column, left.Second(upper.Conjugate, lower.Conjugate).Conjugate);
    }

    private void RotateVectors<T>(Arena<T> arena, int row, Rotation<T> right)
        where T : unmanaged, IReal<T>
    {
        Pair<T> a = arena.Get(vectors, row, right.P);
        Pair<T> b = arena.Get(vectors, row, right.Q);
        arena.Set(vectors, row, right.P, right.First(a, b));
        arena.Set(vectors, row, right.Q, right.Second(a, b));
    }
}

/// <summary>For each column, the squared norms of its diagonal entry and of the Hermitian part of the rest.</summary>
internal readonly struct OffDiagonalKernel(MatrixView matrix, int size, int terms) : IRealKernel
{
    public KernelCode Code => KernelCode.OffDiagonal;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        // Rounding leaves a small anti-Hermitian part that no rotation removes.
        T sum = 0;
        for (int row = 0; row < size; row++)
            sum +=
                row == item
                    ? 0
                    : (arena.Get(matrix, row, item) + arena.Get(matrix, item, row).Conjugate).SquaredNorm / 4;
        arena[terms + 2 * item] = arena.Real(matrix, item, item) * arena.Real(matrix, item, item);
        arena[terms + (2 * item) + 1] = sum;
    }
}

/// <summary>Moves each eigenpair to its place, which is the number of larger eigenvalues.</summary>
internal readonly struct SortEigenpairsKernel(
    MatrixView matrix,
    MatrixView vectors,
    int order,
    int values,
    MatrixView sorted
) : IRealKernel
{
    public KernelCode Code => KernelCode.SortEigenpairs;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        T value = arena.Real(matrix, item, item);
        int place = 0;
        for (int other = 0; other < order; other++)
        {
            T rival = arena.Real(matrix, other, other);
            place += rival > value || (!(rival < value) && other < item) ? 1 : 0;
        }

        arena[values + place] = value;
        for (int row = 0; row < order; row++)
            arena.Set(sorted, row, place, arena.Get(vectors, row, item));
    }
}
