namespace Qpt.Numerics;

/// <summary>
/// The principal logarithm of a real matrix, by square roots until it is near the identity and then a series.
/// </summary>
internal static class MatrixLogarithm
{
    private const double Tolerance = 1e-11;

    /// <summary>A series that needs more terms than this is better served by another root.</summary>
    private const int MostTerms = 40;

    /// <summary>
    /// After this many roots an eigenvalue of a millionth is a half. Anything smaller is as good as zero.
    /// </summary>
    private const int MostRoots = 4;
    private const int MostRootSteps = 25;

    /// <summary>Null if some eigenvalue is zero or negative, so that no real logarithm is the principal one.</summary>
    /// <param name="matrix">Its imaginary part is ignored.</param>
    public static HostMatrix? Of(HostMatrix matrix)
    {
        var real = HostMatrix.Create(matrix.Rows, matrix.Rows, (a, b) => matrix[a, b].Real);
        for (int roots = 0; roots <= MostRoots; roots++)
        {
            if (Series(real) is { } logarithm)
                return Math.ScaleB(1, roots) * logarithm;

            // Inverses of a five-qubit matrix would take minutes.
            if (real.Rows > Limits.DenseOrder || Root(real) is not { } root)
                break;
            real = root;
        }

        return null;
    }

    private static HostMatrix? Series(HostMatrix matrix)
    {
        var step = HostMatrix.Identity(matrix.Rows) - matrix;
        var power = step;
        var sum = -1 * step;
        for (int term = 2; term <= MostTerms; term++)
        {
            double before = power.SquaredNorm();
            power = HostMatrix.RealProduct(power, step);
            sum = sum.Plus(-1.0 / term, power);
            if (power.SquaredNorm() < Tolerance * Tolerance)
                return sum;
            if (term > 4 && !(power.SquaredNorm() < before))
                break;
        }

        return null;
    }

    /// <summary>
    /// The product form of Denman and Beavers' iteration, which does not converge on a negative eigenvalue.
    /// </summary>
    private static HostMatrix? Root(HostMatrix matrix)
    {
        var identity = HostMatrix.Identity(matrix.Rows);
        var root = matrix;
        for (int step = 0; step < MostRootSteps && double.IsFinite(matrix.SquaredNorm()); step++)
        {
            var inverted = MathNet
                .Numerics.LinearAlgebra.Matrix<double>.Build.Dense(matrix.Rows, matrix.Rows, (a, b) =>
                    matrix[a, b].Real
                )
                .Inverse();
            var inverse = HostMatrix.Create(matrix.Rows, matrix.Rows, (a, b) => inverted[a, b]);
            root = 0.5 * HostMatrix.RealProduct(root, identity + inverse);
            matrix = (0.5 * identity) + (0.25 * (matrix + inverse));
            if (matrix.Distance(identity) < Tolerance)
                return root;
        }

        return null;
    }
}
