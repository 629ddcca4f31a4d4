using System.Numerics;
using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// Rescales each entry of a complex matrix by a function of its magnitude: the two faces of the ℓ1 term.
/// </summary>
internal readonly unsafe struct MagnitudeJob(
    RawMatrix source,
    double* weights,
    double parameter,
    double* destination,
    double* partials
) : IChunkedJob
{
    public const int RowsPerChunk = 16;

    /// <summary>Added to a squared magnitude so that zero divides cleanly.</summary>
    private const double Tiny = 1e-300;

    /// <summary>
    /// Shrinks by the parameter if there are no partial sums to fill; otherwise takes signs smoothed by it.
    /// </summary>
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int columns = source.Columns;
        int end = Math.Min((chunk + 1) * RowsPerChunk, source.Rows);
        nint plane = source.Plane;
        bool shrinking = partials == null;
        Vector<double> sum = default;
        Vector<double> padding = All(shrinking ? Tiny : (parameter * parameter) + Tiny);
        double* columnWeights = weights;
        for (int row = chunk * RowsPerChunk; row < end; row++)
        {
            double* from = source.At(row, 0);
            double* to = destination + (row * source.RowStride);
            var rowWeight = All(shrinking ? parameter * weights[row] : weights[row]);
            for (int i = 0; i < columns; i += Lanes)
            {
                int count = columns - i;
                Vector<double> real = Load(from + i, count);
                Vector<double> imaginary = Load(from + plane + i, count);
                var weight = rowWeight * Load(columnWeights + i, count);
                var size = Vector.SquareRoot(Fma(real, real, Fma(imaginary, imaginary, padding)));
                var factor = weight / size;
                if (shrinking)
                    factor = Vector.MaxNative(Vector<double>.One - factor, default);
                sum = Fma(weight, size, sum);
                Store(real * factor, to + i, count);
                Store(imaginary * factor, to + plane + i, count);
            }
        }

        if (!shrinking)
            partials[chunk] = Vector.Sum(sum);
    }
}
