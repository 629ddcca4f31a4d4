using System.Numerics;
using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>A sparse matrix times a dense block of rows.</summary>
internal readonly unsafe struct SparseProductJob(
    int rows,
    int* starts,
    int* indices,
    double* values,
    double* source,
    int width,
    double* destination
) : IChunkedJob
{
    public static int RowsPerChunk(int width) => width == 1 ? 4096 : 128;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int first = chunk * RowsPerChunk(width);
        int end = Math.Min(first + RowsPerChunk(width), rows);
        int* columns = indices;
        int* offsets = starts;
        double* factors = values;
        double* from = source;
        double* to = destination;
        if (width == 1)
        {
            for (int row = first, entry = offsets[first]; row < end; row++)
            {
                double sum = 0;
                for (int last = offsets[row + 1]; entry < last; entry++)
                    sum += factors[entry] * from[columns[entry]];
                to[row] = sum;
            }

            return;
        }

        nint stride = width;
        for (int row = first; row < end; row++)
        {
            for (int column = 0; column < width; column += Lanes)
            {
                // Lanes past the end of a row read its neighbour, or the buffer's padding, and are not stored.
                Vector<double> sum = default;
                for (int entry = offsets[row], last = offsets[row + 1]; entry < last; entry++)
                    sum = Fma(All(factors[entry]), Load(from + (columns[entry] * stride) + column), sum);
                Store(sum, to + (row * stride) + column, width - column);
            }
        }
    }
}
