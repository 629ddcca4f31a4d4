using static Qpt.Kernels.Ilgpu.KernelQueue;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// Hermitian eigenproblems on an accelerator: parallel Jacobi for the vectors, and Householder with bisection for the
/// smallest value.
/// </summary>
internal sealed class KernelEigensolver(IDevice device, KernelQueue queue, Workspace scratch)
{
    /// <summary>Jacobi converges quadratically, within about ten sweeps; clusters take a few more.</summary>
    private const int MostSweeps = 40;

    /// <summary>The squared relative size of the off-diagonal part at which to stop.</summary>
    private const double Converged = 1e-29;

    private DeviceVector first;
    private DeviceVector second;
    private DeviceVector third;
    private DeviceVector sums;

    public void Decompose(in DeviceMatrix source, DeviceVector values, in DeviceMatrix vectors)
    {
        int order = source.Rows;
        int size = order + (order & 1);
        MatrixView matrix = Square(ref first, size);
        MatrixView next = Square(ref second, size);
        MatrixView rotated = Square(ref third, size);
        queue.Launch(size * size, new LoadHermitianKernel(View(source), order, size, matrix, rotated));
        for (int sweep = 0; sweep < MostSweeps && (sweep < 2 || !IsDiagonal(matrix, size)); sweep++)
        {
            for (int round = 0; round < size - 1; round++, (matrix, next) = (next, matrix))
                queue.Launch(size * size / 4, new JacobiRoundKernel(matrix, size, round, next, rotated));
        }

        queue.Launch(order, new SortEigenpairsKernel(matrix, rotated, order, View(values), View(vectors)));
    }

    public void SmallestEigenvalue(in DeviceMatrix source, DeviceVector value)
    {
        int order = source.Rows;
        MatrixView matrix = Square(ref first, order);
        MatrixView image = Square(ref second, order);
        var couplings = View(scratch.Grow(ref sums, order));
        queue.Launch(order * order, new LoadHermitianKernel(View(source), order, order, matrix, image));
        for (int step = 0; step < order - 1; step++)
        {
            queue.Launch(order - 1 - step, new ReflectionImageKernel(matrix, order, step, image, couplings));
            queue.Launch(order - 1 - step, new ReflectionUpdateKernel(matrix, order, step, image));
        }

        queue.Launch(1, new BisectionKernel(matrix, couplings, order, View(value)));
    }

    /// <summary>Rows are padded, so that walking down a column does not stay in one cache set or memory bank.</summary>
    private MatrixView Square(ref DeviceVector store, int order) =>
        View(scratch.Grow(ref store, 2 * order * (order + 8)).AsComplex(order, order + 8));

    private bool IsDiagonal(MatrixView matrix, int size)
    {
        DeviceVector terms = queue.Terms(2 * size);
        DeviceVector norms = scratch.Grow(ref sums, 2);
        queue.Launch(size, new OffDiagonalKernel(matrix, size, View(terms)));
        queue.Sum(terms, norms);
        Span<double> read = stackalloc double[2];
        device.Read(norms, read);
        return !(read[1] > Converged * read[0]);
    }
}
