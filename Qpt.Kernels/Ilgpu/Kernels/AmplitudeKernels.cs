namespace Qpt.Kernels.Ilgpu;

/// <summary>One item for each row and Kraus operator.</summary>
internal readonly struct AmplitudeKernel(
    int preparationOfRow,
    int braOfRow,
    int termStarts,
    int termIndices,
    int termValues,
    int dimension,
    int rank,
    MatrixView outputs,
    MatrixView amplitudes
) : IRealKernel
{
    public KernelCode Code => KernelCode.Amplitude;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int row = item / rank;
        int k = item % rank;
        int bra = arena.Index(braOfRow, row);
        int first = 2 * arena.Index(preparationOfRow, row) * dimension;
        var sum = new Pair<T>(0, 0);
        for (int term = arena.Index(termStarts, bra), end = arena.Index(termStarts, bra + 1); term < end; term++)
        {
            var value = new Pair<T>(arena[termValues + (2 * term)], arena[termValues + (2 * term) + 1]);
            sum += value * arena.Get(outputs, first + arena.Index(termIndices, term), k);
        }
        arena.Set(amplitudes, row, k, sum);
    }
}

internal readonly struct ProbabilityKernel(MatrixView amplitudes, int rank, int probabilities) : IRealKernel
{
    public KernelCode Code => KernelCode.Probability;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        T sum = 0;
        for (int k = 0; k < rank; k++)
            sum += arena.Get(amplitudes, item, k).SquaredNorm;
        arena[probabilities + item] = sum;
    }
}

/// <summary>
/// One item for each entry of the outputs, which gathers from its preparation's rows and so needs no atomics.
/// </summary>
internal readonly struct AmplitudeGradientKernel(
    int starts,
    int braOfRow,
    MatrixView bras,
    int dimension,
    int rank,
    int slopes,
    MatrixView amplitudes,
    MatrixView gradient
) : IRealKernel
{
    public KernelCode Code => KernelCode.AmplitudeGradient;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int line = item / rank;
        int k = item % rank;
        int preparation = line / dimension;
        int i = line % dimension;
        var sum = new Pair<T>(0, 0);
        for (int row = arena.Index(starts, preparation), end = arena.Index(starts, preparation + 1); row < end; row++)
            sum +=
                arena[slopes + row]
                * (arena.Get(bras, arena.Index(braOfRow, row), i).Conjugate * arena.Get(amplitudes, row, k));
        arena.Set(gradient, (2 * preparation * dimension) + i, k, 2 * sum);
    }
}
