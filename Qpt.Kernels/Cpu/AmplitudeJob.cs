using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// The Kraus model and its gradient: for each preparation, a small product with the bras of its rows.
/// </summary>
/// <remarks>
/// Vector lanes run over the Kraus index. Lanes past the rank read a neighbour, or the buffer's padding, and are
/// never stored. At rank one that would waste most lanes, so there they run over the ket instead.
/// </remarks>
internal readonly unsafe struct AmplitudeJob<TV>(
    in AmplitudeRows rows,
    int rank,
    double* outputs,
    double* amplitudes,
    double* perRow,
    bool backward
) : IChunkedJob
    where TV : unmanaged, ILanes<TV>
{
    private readonly int* starts = CpuBuffer.Indices(rows.Starts);
    private readonly int* braOfRow = CpuBuffer.Indices(rows.BraOfRow);
    private readonly RawMatrix bras = CpuBuffer.Matrix(rows.Bras);
    private readonly int preparations = rows.Preparations;
    private readonly nint outputPlane = (nint)rows.Preparations * rows.Bras.Columns * rank;
    private readonly nint amplitudePlane = (nint)rows.Count * rank;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int end = Math.Min((chunk + 1) * Chunks.Preparations, preparations);
        bool alongKet = rank == 1 && bras.Columns % TV.Lanes == 0;
        for (int preparation = chunk * Chunks.Preparations; preparation < end; preparation++)
        {
            double* output = outputs + ((nint)preparation * bras.Columns * rank);
            int first = starts[preparation];
            int last = starts[preparation + 1];
            if (backward && alongKet)
                BackwardAlongKet(first, last, output);
            else if (backward)
                Backward(first, last, output);
            else if (alongKet)
                ForwardAlongKet(first, last, output);
            else
                Forward(first, last, output);
        }
    }

    [MethodImpl(Inline)]
    private double* Bra(int row) => bras.Start + (braOfRow[row] * bras.RowStride);

    [MethodImpl(Hot)]
    private void Forward(int row, int end, double* output)
    {
        Tile<TV> tile;
        var sums = (TV*)&tile;
        for (; row < end; row += RowPointers.Count)
        {
            int count = Math.Min(RowPointers.Count, end - row);
            var pointers = new RowPointers(
                Bra(row),
                Bra(Math.Min(row + 1, end - 1)),
                Bra(Math.Min(row + 2, end - 1)),
                Bra(row + count - 1)
            );
            for (int k = 0; k < rank; k += TV.Lanes)
            {
                Tile<TV>.Complex(pointers, 1, bras.Plane, 1, output + k, rank, outputPlane, bras.Columns, &tile);
                var present = TV.FirstLanes(rank - k);
                for (int i = 0; i < count; i++)
                {
                    TV real = sums[2 * i] & present;
                    TV imaginary = sums[(2 * i) + 1] & present;
                    double* target = amplitudes + ((nint)(row + i) * rank) + k;
                    Store(real, target, rank - k);
                    Store(imaginary, target + amplitudePlane, rank - k);
                    perRow[row + i] =
                        (k == 0 ? 0 : perRow[row + i]) + TV.Sum(TV.Fma(real, real, imaginary * imaginary));
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private void Backward(int first, int end, double* gradient)
    {
        nint plane = bras.Plane;
        nint stride = rank;
        nint otherPart = amplitudePlane;
        nint braStride = bras.RowStride;
        int* braIndex = braOfRow;
        double* slopes = perRow;
        Tile<TV> tile;
        var sums = (TV*)&tile;
        for (int k = 0; k < rank; k += TV.Lanes)
        {
            for (int i = 0; i < bras.Columns; i += RowPointers.Count)
            {
                TV a0 = default,
                    b0 = default,
                    a1 = default,
                    b1 = default,
                    a2 = default,
                    b2 = default,
                    a3 = default,
                    b3 = default;
                double* amplitude = amplitudes + (first * stride) + k;
                double* column = bras.Start + i;
                for (int row = first; row < end; row++, amplitude += stride)
                {
                    var slope = TV.All(slopes[row]);
                    TV real = slope * TV.Load(amplitude);
                    TV imaginary = slope * TV.Load(amplitude + otherPart);
                    double* bra = column + (braIndex[row] * braStride);
                    Tile<TV>.AddReal(bra[0], real, imaginary, ref a0, ref b0);
                    Tile<TV>.AddReal(bra[1], real, imaginary, ref a1, ref b1);
                    Tile<TV>.AddReal(bra[2], real, imaginary, ref a2, ref b2);
                    Tile<TV>.AddReal(bra[3], real, imaginary, ref a3, ref b3);
                    real = -real;
                    bra += plane;
                    Tile<TV>.AddReal(bra[0], imaginary, real, ref a0, ref b0);
                    Tile<TV>.AddReal(bra[1], imaginary, real, ref a1, ref b1);
                    Tile<TV>.AddReal(bra[2], imaginary, real, ref a2, ref b2);
                    Tile<TV>.AddReal(bra[3], imaginary, real, ref a3, ref b3);
                }

                tile.A0 = a0;
                tile.B0 = b0;
                tile.A1 = a1;
                tile.B1 = b1;
                tile.A2 = a2;
                tile.B2 = b2;
                tile.A3 = a3;
                tile.B3 = b3;
                for (int j = 0; j < Math.Min(RowPointers.Count, bras.Columns - i); j++)
                {
                    double* target = gradient + ((i + j) * stride) + k;
                    Store(sums[2 * j] * 2, target, rank - k);
                    Store(sums[(2 * j) + 1] * 2, target + outputPlane, rank - k);
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private void ForwardAlongKet(int row, int end, double* output)
    {
        int length = bras.Columns;
        for (double* outputImaginary = output + outputPlane; row < end; row++)
        {
            double* bra = Bra(row);
            double* braImaginary = bra + bras.Plane;
            TV a = default,
                b = default,
                c = default,
                d = default;
            for (int i = 0; i < length; i += TV.Lanes)
            {
                TV x = TV.Load(bra + i);
                TV y = TV.Load(braImaginary + i);
                TV u = TV.Load(output + i);
                TV v = TV.Load(outputImaginary + i);
                a = TV.Fma(x, u, a);
                b = TV.Fma(y, v, b);
                c = TV.Fma(x, v, c);
                d = TV.Fma(y, u, d);
            }

            double real = TV.Sum(a - b);
            double imaginary = TV.Sum(c + d);
            amplitudes[row] = real;
            amplitudes[amplitudePlane + row] = imaginary;
            perRow[row] = (real * real) + (imaginary * imaginary);
        }
    }

    [MethodImpl(Hot)]
    private void BackwardAlongKet(int row, int end, double* gradient)
    {
        int length = bras.Columns;
        double* gradientImaginary = gradient + outputPlane;
        for (int i = 0; i < length; i += TV.Lanes)
        {
            default(TV).Store(gradient + i);
            default(TV).Store(gradientImaginary + i);
        }

        for (; row < end; row++)
        {
            double* bra = Bra(row);
            double* braImaginary = bra + bras.Plane;
            TV real = TV.All(2 * perRow[row] * amplitudes[row]);
            TV imaginary = TV.All(2 * perRow[row] * amplitudes[amplitudePlane + row]);
            for (int i = 0; i < length; i += TV.Lanes)
            {
                TV x = TV.Load(bra + i);
                TV y = TV.Load(braImaginary + i);
                TV.Fma(x, real, TV.Fma(y, imaginary, TV.Load(gradient + i))).Store(gradient + i);
                TV.Fma(x, imaginary, TV.Fma(y, -real, TV.Load(gradientImaginary + i))).Store(gradientImaginary + i);
            }
        }
    }
}
