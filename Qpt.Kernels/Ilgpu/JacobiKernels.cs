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
    public void Run(int item)
    {
        int row = item / size;
        int column = item % size;
        var entry = new Pair(0, 0);
        if (row < order && column < order)
            entry =
                row == column ? new Pair(source.Real(row, row), 0)
                : row > column ? source.Get(row, column)
                : source.Get(column, row).Conjugate;
        matrix.Set(row, column, entry);

        // With integer literals, ILGPU would reinterpret the comparison as the bits of a double.
        vectors.Set(row, column, new Pair(row == column ? 1.0 : 0.0, 0));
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
    public Rotation(MatrixView matrix, int size, int round, int pair)
    {
        P = (round + pair) % (size - 1);
        Q = pair == 0 ? size - 1 : (round + size - 1 - pair) % (size - 1);
        var coupling = matrix.Get(P, Q);
        double half = (matrix.Real(Q, Q) - matrix.Real(P, P)) / 2;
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
/// Each item works out its two rotations itself. That is more arithmetic, but one launch a round and no barrier.
/// </remarks>
internal readonly struct JacobiRoundKernel(MatrixView matrix, int size, int round, MatrixView next, MatrixView vectors)
    : IKernel
{
    public void Run(int item)
    {
        int half = size / 2;
        Rotation left = new(matrix, size, round, item / half);
        Rotation right = new(matrix, size, round, item % half);
        Pair a = matrix.Get(left.P, right.P);
        Pair b = matrix.Get(left.P, right.Q);
        Pair c = matrix.Get(left.Q, right.P);
        Pair d = matrix.Get(left.Q, right.Q);
        RotateColumn(left, right.P, right.First(a, b), right.First(c, d));
        RotateColumn(left, right.Q, right.Second(a, b), right.Second(c, d));
        RotateVectors(left.P, right);
        RotateVectors(left.Q, right);
    }

    private void RotateColumn(Rotation left, int column, Pair upper, Pair lower)
    {
        next.Set(left.P, column, left.First(upper.Conjugate, lower.Conjugate).Conjugate);
        next.Set(left.Q, column, left.Second(upper.Conjugate, lower.Conjugate).Conjugate);
    }

    private void RotateVectors(int row, Rotation right)
    {
        Pair a = vectors.Get(row, right.P);
        Pair b = vectors.Get(row, right.Q);
        vectors.Set(row, right.P, right.First(a, b));
        vectors.Set(row, right.Q, right.Second(a, b));
    }
}

/// <summary>For each column, the squared norms of its diagonal entry and of the Hermitian part of the rest.</summary>
internal readonly struct OffDiagonalKernel(MatrixView matrix, int size, VectorView terms) : IKernel
{
    public void Run(int item)
    {
        // Rounding leaves a small anti-Hermitian part that no rotation removes.
        double sum = 0;
        for (int row = 0; row < size; row++)
            sum += row == item ? 0 : (matrix.Get(row, item) + matrix.Get(item, row).Conjugate).SquaredNorm / 4;
        terms[2 * item] = matrix.Real(item, item) * matrix.Real(item, item);
        terms[(2 * item) + 1] = sum;
    }
}

/// <summary>Moves each eigenpair to its place, which is the number of larger eigenvalues.</summary>
internal readonly struct SortEigenpairsKernel(
    MatrixView matrix,
    MatrixView vectors,
    int order,
    VectorView values,
    MatrixView sorted
) : IKernel
{
    public void Run(int item)
    {
        double value = matrix.Real(item, item);
        int place = 0;
        for (int other = 0; other < order; other++)
        {
            double rival = matrix.Real(other, other);
            place += rival > value || (rival == value && other < item) ? 1 : 0;
        }

        values[place] = value;
        for (int row = 0; row < order; row++)
            sorted.Set(row, place, vectors.Get(row, item));
    }
}
