using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// <see cref="AmplitudeJob{TV, T}"/> for one Kraus operator, which would fill only one lane. Here the lanes run over
/// the ket, zeros and all, so its length must be a whole number of vectors.
/// </summary>
internal readonly unsafe struct RankOneAmplitudeJob<TV, T>(
    in AmplitudeRows rows,
    T* outputs,
    T* amplitudes,
    T* perRow,
    bool backward
) : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    private readonly int* starts = CpuBuffer.Indices(rows.Starts);
    private readonly int* braOfRow = CpuBuffer.Indices(rows.BraOfRow);
    private readonly RawMatrix<T> bras = CpuBuffer<T>.Matrix(rows.Bras);
    private readonly int preparations = rows.Preparations;
    private readonly T* imaginaryParts = amplitudes + rows.Count;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int end = Math.Min((chunk + 1) * Chunks.Preparations, preparations);
        for (int preparation = chunk * Chunks.Preparations; preparation < end; preparation++)
        {
            T* output = outputs + (2 * (nint)preparation * bras.Columns);
            if (backward)
                Backward(starts[preparation], starts[preparation + 1], output);
            else
                Forward(starts[preparation], starts[preparation + 1], output);
        }
    }

    [MethodImpl(Hot)]
    private void Forward(int row, int end, T* output)
    {
        nint length = bras.Columns;
        for (; row < end; row++)
        {
            T* bra = bras.At(braOfRow[row], 0);
            T* braImaginary = bra + bras.Plane;
            TV reals = default;
            TV imaginaries = default;
            for (nint i = 0; i < length; i += TV.Lanes)
            {
                TV x = TV.Load(bra + i);
                TV y = TV.Load(braImaginary + i);
                TV u = TV.Load(output + i);
                TV v = TV.Load(output + length + i);
                reals += TV.Fms(y, v, x * u);
                imaginaries += TV.Fma(y, u, x * v);
            }

            T real = amplitudes[row] = TV.Sum(reals);
            T imaginary = imaginaryParts[row] = TV.Sum(imaginaries);
            perRow[row] = (real * real) + (imaginary * imaginary);
        }
    }

    [MethodImpl(Hot)]
    private void Backward(int first, int end, T* gradient)
    {
        for (int i = 0; i < bras.Columns; i += TV.Lanes)
        {
            TV reals = default;
            TV imaginaries = default;
            for (int row = first; row < end; row++)
            {
                T* bra = bras.At(braOfRow[row], i);
                TV x = TV.Load(bra);
                TV y = TV.Load(bra + bras.Plane);
                TV u = TV.Broadcast(amplitudes + row);
                TV v = TV.Broadcast(imaginaryParts + row);
                TV slope = TV.Broadcast(perRow + row);
                reals = TV.Fma(slope, TV.Fma(y, v, x * u), reals);
                imaginaries = TV.Fma(slope, TV.Fms(y, u, x * v), imaginaries);
            }

            (reals + reals).Store(gradient + i);
            (imaginaries + imaginaries).Store(gradient + bras.Columns + i);
        }
    }
}
