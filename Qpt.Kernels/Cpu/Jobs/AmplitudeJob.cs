using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// The Kraus model and its gradient: for each preparation, a small product with the bras of its rows.
/// </summary>
/// <remarks>
/// Vector lanes run over the Kraus index. Lanes past the rank read a neighbour, or the buffer's padding, and are
/// never stored.
/// </remarks>
internal readonly unsafe struct AmplitudeJob<TV, T>(
    in AmplitudeRows rows,
    int rank,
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
    private readonly int* termStarts = CpuBuffer.Indices(rows.Terms.Starts);
    private readonly int* termIndices = CpuBuffer.Indices(rows.Terms.Indices);
    private readonly T* termValues = CpuBuffer<T>.Pointer(rows.Terms.Values);
    private readonly int dimension = rows.Bras.Columns;
    private readonly int preparations = rows.Preparations;
    private readonly nint outputPlane = (nint)rows.Bras.Columns * rank;
    private readonly nint amplitudePlane = (nint)rows.Count * rank;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        T* memory = stackalloc T[(2 * dimension * TV.Lanes) + (LineBytes / sizeof(T))];
        var sums = (TV*)Aligned(memory);
        int end = Math.Min((chunk + 1) * Chunks.Preparations, preparations);
        for (int preparation = chunk * Chunks.Preparations; preparation < end; preparation++)
        {
            T* output = outputs + (2 * outputPlane * preparation);
            for (int k = 0; k < rank; k += TV.Lanes)
            {
                if (backward)
                    Backward(starts[preparation], starts[preparation + 1], k, sums, output + k);
                else
                    Forward(starts[preparation], starts[preparation + 1], k, output + k);
            }
        }
    }

    [MethodImpl(Hot)]
    private void Forward(nint row, nint end, int k, T* output)
    {
        nint stride = rank;
        int count = rank - k;
        int* indices = termIndices;
        T* outputImaginary = output + outputPlane;
        T* target = amplitudes + (row * stride) + k;
        var present = TV.FirstLanes(count);
        for (; row < end; row++, target += stride)
        {
            TV real = default;
            TV imaginary = default;
            int* range = termStarts + braOfRow[row];
            nint term = range[0];
            T* value = termValues + (2 * term);
            for (nint last = range[1]; term < last; term++, value += 2)
            {
                nint line = indices[term] * stride;
                TV x = TV.Broadcast(value);
                TV y = TV.Broadcast(value + 1);
                TV u = TV.Load(output + line);
                TV v = TV.Load(outputImaginary + line);
                real = TV.Fms(y, v, TV.Fma(x, u, real));
                imaginary = TV.Fma(y, u, TV.Fma(x, v, imaginary));
            }

            real.Store(target, count);
            imaginary.Store(target + amplitudePlane, count);
            T squares = TV.Sum(TV.Fma(real, real, imaginary * imaginary) & present);
            perRow[row] = k == 0 ? squares : perRow[row] + squares;
        }
    }

    /// <summary>The sums are whole vectors, two for each entry of the ket, so that no two overlap.</summary>
    [MethodImpl(Hot)]
    private void Backward(nint row, nint end, int k, TV* sums, T* gradient)
    {
        nint stride = rank;
        int* indices = termIndices;
        TV* sumsEnd = sums + (2 * dimension);
        for (TV* sum = sums; sum < sumsEnd; sum += 2)
            sum[0] = sum[1] = default;

        for (T* amplitude = amplitudes + (row * stride) + k; row < end; row++, amplitude += stride)
        {
            var slope = TV.Broadcast(perRow + row) * 2;
            TV real = slope * TV.Load(amplitude);
            TV imaginary = slope * TV.Load(amplitude + amplitudePlane);
            int* range = termStarts + braOfRow[row];
            nint term = range[0];
            T* value = termValues + (2 * term);
            for (nint last = range[1]; term < last; term++, value += 2)
            {
                TV* sum = sums + (2 * (nint)indices[term]);
                TV x = TV.Broadcast(value);
                TV y = TV.Broadcast(value + 1);
                sum[0] = TV.Fma(x, real, TV.Fma(y, imaginary, sum[0]));
                sum[1] = TV.Fma(x, imaginary, TV.Fms(y, real, sum[1]));
            }
        }

        nint plane = outputPlane;
        for (int count = rank - k; sums < sumsEnd; sums += 2, gradient += stride)
        {
            sums[0].Store(gradient, count);
            sums[1].Store(gradient + plane, count);
        }
    }
}
