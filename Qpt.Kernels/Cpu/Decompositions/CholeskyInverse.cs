namespace Qpt.Kernels.Cpu;

/// <summary><see cref="IDevice.InvertCholesky"/>, by elimination in place.</summary>
/// <remarks>
/// Each step clears a column below its pivot. The inverse's column takes the place of the cleared one, so a step is
/// one update of each later row.
/// </remarks>
internal static unsafe class CholeskyInverse
{
    [MethodImpl(Simd.Hot)]
    public static void Run<TV>(in RawMatrix<double> matrix, in RawMatrix<double> result)
        where TV : unmanaged, ILanes<TV, double>
    {
        int order = matrix.Rows;
        nint plane = result.Plane;
        new Span<double>(matrix.Start, 2 * order * order).CopyTo(new Span<double>(result.Start, 2 * order * order));
        for (int k = 0; k < order; k++)
        {
            double* pivotRow = result.At(k, 0);
            double inverse = KernelMath.OverPivot(pivotRow[k], *matrix.At(k, k));
            for (int row = k + 1; row < order; row++)
            {
                double* line = result.At(row, 0);
                double real = -inverse * line[k];
                double imaginary = -inverse * line[plane + k];
                AddMultiple(TV.All(real), TV.All(imaginary), pivotRow, line, plane, order);
                line[k] = real;
                line[plane + k] = imaginary;
            }

            double scale = Math.Sqrt(inverse);
            for (int column = 0; column < order; column += TV.Lanes)
            {
                var factor = TV.All(scale) & TV.FirstLanes(k - column);
                int count = order - column;
                (factor * TV.Load(pivotRow + column, count)).Store(pivotRow + column, count);
                (factor * TV.Load(pivotRow + plane + column, count)).Store(pivotRow + plane + column, count);
            }

            pivotRow[k] = scale;
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void AddMultiple<TV>(TV real, TV imaginary, double* source, double* target, nint plane, int count)
        where TV : unmanaged, ILanes<TV, double>
    {
        for (; count > 0; count -= TV.Lanes, source += TV.Lanes, target += TV.Lanes)
        {
            var x = TV.Load(source, count);
            var y = TV.Load(source + plane, count);
            TV.Fms(imaginary, y, TV.Fma(real, x, TV.Load(target, count))).Store(target, count);
            TV.Fma(imaginary, x, TV.Fma(real, y, TV.Load(target + plane, count))).Store(target + plane, count);
        }
    }
}
