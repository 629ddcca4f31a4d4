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
                // Two sums in flight hide the latency of an addition.
                double sum = 0;
                double other = 0;
                int last = offsets[row + 1];
                for (; entry + 3 < last; entry += 4)
                {
                    double* factor = factors + entry;
                    int* column = columns + entry;
                    sum += (factor[0] * from[column[0]]) + (factor[1] * from[column[1]]);
                    other += (factor[2] * from[column[2]]) + (factor[3] * from[column[3]]);
                }

                for (; entry < last; entry++)
                    sum += factors[entry] * from[columns[entry]];
                to[row] = sum + other;
            }

            return;
        }

        nint stride = width;
        for (int row = first; row < end; row++)
        {
            int column = 0;
            for (; column + (4 * Lanes) <= width; column += 4 * Lanes)
                MixFourVectors(offsets[row], offsets[row + 1], from + column, to + (row * stride) + column);
            for (; column < width; column += Lanes)
            {
                // Lanes past the end of a row read its neighbour, or the buffer's padding, and are not stored.
                Vector<double> sum = default;
                for (int entry = offsets[row], last = offsets[row + 1]; entry < last; entry++)
                    sum = Fma(All(factors[entry]), Load(from + (columns[entry] * stride) + column), sum);
                Store(sum, to + (row * stride) + column, width - column);
            }
        }
    }

    /// <summary>Four sums in flight hide the latency of a multiply-add, and use whole cache lines.</summary>
    [MethodImpl(Inline)]
    private void MixFourVectors(int entry, int last, double* from, double* to)
    {
        Vector<double> a = default,
            b = default,
            c = default,
            d = default;
        for (; entry < last; entry++)
        {
            var factor = All(values[entry]);
            double* line = from + (indices[entry] * (nint)width);
            a = Fma(factor, Load(line), a);
            b = Fma(factor, Load(line + Lanes), b);
            c = Fma(factor, Load(line + (2 * Lanes)), c);
            d = Fma(factor, Load(line + (3 * Lanes)), d);
        }

        a.Store(to);
        b.Store(to + Lanes);
        c.Store(to + (2 * Lanes));
        d.Store(to + (3 * Lanes));
    }
}
