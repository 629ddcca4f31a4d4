using System.Numerics;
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
internal readonly unsafe struct AmplitudeJob(
    in AmplitudeRows rows,
    int rank,
    double* outputs,
    double* amplitudes,
    double* perRow,
    bool backward
) : IChunkedJob
{
    public const int PreparationsPerChunk = 16;

    private readonly int* starts = CpuBuffer.Indices(rows.Starts);
    private readonly int* braOfRow = CpuBuffer.Indices(rows.BraOfRow);
    private readonly RawMatrix bras = CpuBuffer.Matrix(rows.Bras);
    private readonly int preparations = rows.Preparations;
    private readonly nint outputPlane = (nint)rows.Preparations * rows.Bras.Columns * rank;
    private readonly nint amplitudePlane = (nint)rows.Count * rank;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int end = Math.Min((chunk + 1) * PreparationsPerChunk, preparations);
        bool alongKet = rank == 1 && bras.Columns % Lanes == 0;
        for (int preparation = chunk * PreparationsPerChunk; preparation < end; preparation++)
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
        Tile tile;
        var sums = (Vector<double>*)&tile;
        for (; row < end; row += Tile.Rows)
        {
            int count = Math.Min(Tile.Rows, end - row);
            var pointers = new RowPointers(
                Bra(row),
                Bra(Math.Min(row + 1, end - 1)),
                Bra(Math.Min(row + 2, end - 1)),
                Bra(row + count - 1)
            );
            for (int k = 0; k < rank; k += Lanes)
            {
                Tile.Complex(pointers, 1, bras.Plane, 1, output + k, rank, outputPlane, bras.Columns, &tile);
                var present = FirstLanes(rank - k);
                for (int i = 0; i < count; i++)
                {
                    Vector<double> real = sums[2 * i] & present;
                    Vector<double> imaginary = sums[(2 * i) + 1] & present;
                    double* target = amplitudes + ((nint)(row + i) * rank) + k;
                    Store(real, target, rank - k);
                    Store(imaginary, target + amplitudePlane, rank - k);
                    perRow[row + i] =
                        (k == 0 ? 0 : perRow[row + i]) + Vector.Sum(Fma(real, real, imaginary * imaginary));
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
        Tile tile;
        var sums = (Vector<double>*)&tile;
        for (int k = 0; k < rank; k += Lanes)
        {
            for (int i = 0; i < bras.Columns; i += Tile.Rows)
            {
                Vector<double> a0 = default,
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
                    var slope = All(slopes[row]);
                    Vector<double> real = slope * Load(amplitude);
                    Vector<double> imaginary = slope * Load(amplitude + otherPart);
                    double* bra = column + (braIndex[row] * braStride);
                    Tile.AddReal(bra[0], real, imaginary, ref a0, ref b0);
                    Tile.AddReal(bra[1], real, imaginary, ref a1, ref b1);
                    Tile.AddReal(bra[2], real, imaginary, ref a2, ref b2);
                    Tile.AddReal(bra[3], real, imaginary, ref a3, ref b3);
                    real = -real;
                    bra += plane;
                    Tile.AddReal(bra[0], imaginary, real, ref a0, ref b0);
                    Tile.AddReal(bra[1], imaginary, real, ref a1, ref b1);
                    Tile.AddReal(bra[2], imaginary, real, ref a2, ref b2);
                    Tile.AddReal(bra[3], imaginary, real, ref a3, ref b3);
                }

                tile.A0 = a0;
                tile.B0 = b0;
                tile.A1 = a1;
                tile.B1 = b1;
                tile.A2 = a2;
                tile.B2 = b2;
                tile.A3 = a3;
                tile.B3 = b3;
                for (int j = 0; j < Math.Min(Tile.Rows, bras.Columns - i); j++)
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
            Vector<double> a = default,
                b = default,
                c = default,
                d = default;
            for (int i = 0; i < length; i += Lanes)
            {
                Vector<double> x = Load(bra + i);
                Vector<double> y = Load(braImaginary + i);
                Vector<double> u = Load(output + i);
                Vector<double> v = Load(outputImaginary + i);
                a = Fma(x, u, a);
                b = Fma(y, v, b);
                c = Fma(x, v, c);
                d = Fma(y, u, d);
            }

            double real = Vector.Sum(a - b);
            double imaginary = Vector.Sum(c + d);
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
        for (int i = 0; i < length; i += Lanes)
        {
            Vector<double>.Zero.Store(gradient + i);
            Vector<double>.Zero.Store(gradientImaginary + i);
        }

        for (; row < end; row++)
        {
            double* bra = Bra(row);
            double* braImaginary = bra + bras.Plane;
            Vector<double> real = All(2 * perRow[row] * amplitudes[row]);
            Vector<double> imaginary = All(2 * perRow[row] * amplitudes[amplitudePlane + row]);
            for (int i = 0; i < length; i += Lanes)
            {
                Vector<double> x = Load(bra + i);
                Vector<double> y = Load(braImaginary + i);
                Fma(x, real, Fma(y, imaginary, Load(gradient + i))).Store(gradient + i);
                Fma(x, imaginary, Fma(y, -real, Load(gradientImaginary + i))).Store(gradientImaginary + i);
            }
        }
    }
}
