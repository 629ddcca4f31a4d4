using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// Rescales each entry of a complex matrix by a function of its magnitude: the two faces of the ℓ1 term.
/// </summary>
internal readonly unsafe struct MagnitudeJob<TV>(
    RawMatrix<double> source,
    double* weights,
    double parameter,
    double* destination,
    double* partials
) : IChunkedJob
    where TV : unmanaged, ILanes<TV, double>
{
    /// <summary>Added to a squared magnitude so that zero divides cleanly.</summary>
    private const double Tiny = 1e-300;

    /// <summary>
    /// Shrinks by the parameter if there are no partial sums to fill; otherwise takes signs smoothed by it.
    /// </summary>
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int columns = source.Columns;
        int end = Math.Min((chunk + 1) * Chunks.Rows, source.Rows);
        nint plane = source.Plane;
        bool shrinking = partials == null;
        TV sum = default;
        TV padding = TV.All(shrinking ? Tiny : (parameter * parameter) + Tiny);
        double* columnWeights = weights;
        for (int row = chunk * Chunks.Rows; row < end; row++)
        {
            double* from = source.At(row, 0);
            double* to = destination + (row * source.RowStride);
            var rowWeight = TV.All(shrinking ? parameter * weights[row] : weights[row]);
            for (int i = 0; i < columns; i += TV.Lanes)
            {
                int count = columns - i;
                TV real = TV.Load(from + i, count);
                TV imaginary = TV.Load(from + plane + i, count);
                var weight = rowWeight * TV.Load(columnWeights + i, count);
                var size = TV.Sqrt(TV.Fma(real, real, TV.Fma(imaginary, imaginary, padding)));
                var factor = weight / size;
                if (shrinking)
                    factor = TV.Max(TV.All(1) - factor, default);
                sum = TV.Fma(weight, size, sum);
                (real * factor).Store(to + i, count);
                (imaginary * factor).Store(to + plane + i, count);
            }
        }

        if (!shrinking)
            partials[chunk] = TV.Sum(sum);
    }
}
