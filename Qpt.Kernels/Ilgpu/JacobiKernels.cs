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
) : IKernel
{
    public KernelCode Code => KernelCode.LoadHermitian;

    public void Run(Arena arena, int item)
    {
        int row = item / size;
        int column = item % size;
        var entry = new Pair(0, 0);
        if (row < order && column < order)
            entry =
                row == column ? new Pair(arena.Real(source, row, row), 0)
                : row > column ? arena.Get(source, row, column)
                : arena.Get(source, column, row).Conjugate;
        arena.Set(matrix, row, column, entry);

        // With integer literals, ILGPU would reinterpret the comparison as the bits of a double.
        arena.Set(vectors, row, column, new Pair(row == column ? 1.0 : 0.0, 0));
    }
}

/// <summary>The rotation [[c, s], [−s̄, c]] that clears the entry (P, Q) of a Hermitian matrix.</summary>
internal readonly struct Rotation
{
    public readonly int P,
        Q;
    public readonly double Cosine;
    public readonly Pair Sine;

    /// <summary>
    /// Pairs follow a round-robin tournament, in which the last index stays put and the others circle.
    /// </summary>
    public Rotation(Arena arena, MatrixView matrix, int size, int round, int pair)
    {
        P = (round + pair) % (size - 1);
        Q = pair == 0 ? size - 1 : (round + size - 1 - pair) % (size - 1);
        var coupling = arena.Get(matrix, P, Q);
        double half = (arena.Real(matrix, Q, Q) - arena.Real(matrix, P, P)) / 2;
        double root = Math.Sqrt((half * half) + coupling.SquaredNorm + KernelMath.Tiny);
        var tangent = 1 / (half < 0 ? half - root : half + root) * coupling;
        Cosine = 1 / Math.Sqrt(1 + tangent.SquaredNorm);
        Sine = Cosine * tangent;
    }

    /// <summary>The new first of two entries in a row.</summary>
    public Pair First(Pair a, Pair b) => (Cosine * a) - (Sine.Conjugate * b);

    public Pair Second(Pair a, Pair b) => (Sine * a) + (Cosine * b);
}

/// <summary>
/// One round of two-sided Jacobi: each item rotates one 2 × 2 block of the matrix and of the vectors.
/// </summary>
/// <remarks>
/// Each item works out its two rotations itself. That is more arithmetic, but one step a round.
/// </remarks>
internal readonly struct JacobiRoundKernel(MatrixView matrix, int size, int round, MatrixView next, MatrixView vectors)
    : IKernel
{
    public KernelCode Code => KernelCode.JacobiRound;

    public void Run(Arena arena, int item)
    {
        int half = size / 2;
        Rotation left = new(arena, matrix, size, round, item / half);
        Rotation right = new(arena, matrix, size, round, item % half);
        Pair a = arena.Get(matrix, left.P, right.P);
        Pair b = arena.Get(matrix, left.P, right.Q);
        Pair c = arena.Get(matrix, left.Q, right.P);
        Pair d = arena.Get(matrix, left.Q, right.Q);
        RotateColumn(arena, left, right.P, right.First(a, b), right.First(c, d));
        RotateColumn(arena, left, right.Q, right.Second(a, b), right.Second(c, d));
        RotateVectors(arena, left.P, right);
        RotateVectors(arena, left.Q, right);
    }

    private void RotateColumn(Arena arena, Rotation left, int column, Pair upper, Pair lower)
    {
        arena.Set(next, left.P, column, left.First(upper.Conjugate, lower.Conjugate).Conjugate);
        arena.Set(next, left.Q, column, left.Second(upper.Conjugate, lower.Conjugate).Conjugate);
    }

    private void RotateVectors(Arena arena, int row, Rotation right)
    {
        Pair a = arena.Get(vectors, row, right.P);
        Pair b = arena.Get(vectors, row, right.Q);
        arena.Set(vectors, row, right.P, right.First(a, b));
        arena.Set(vectors, row, right.Q, right.Second(a, b));
    }
}

/// <summary>For each column, the squared norms of its diagonal entry and of the Hermitian part of the rest.</summary>
internal readonly struct OffDiagonalKernel(MatrixView matrix, int size, int terms) : IKernel
{
    public KernelCode Code => KernelCode.OffDiagonal;

    public void Run(Arena arena, int item)
    {
        // Rounding leaves a small anti-Hermitian part that no rotation removes.
        double sum = 0;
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
) : IKernel
{
    public KernelCode Code => KernelCode.SortEigenpairs;

    public void Run(Arena arena, int item)
    {
        double value = arena.Real(matrix, item, item);
        int place = 0;
        for (int other = 0; other < order; other++)
        {
            double rival = arena.Real(matrix, other, other);
            place += rival > value || (rival == value && other < item) ? 1 : 0;
        }

        arena[values + place] = value;
        for (int row = 0; row < order; row++)
            arena.Set(sorted, row, place, arena.Get(vectors, row, item));
    }
}
