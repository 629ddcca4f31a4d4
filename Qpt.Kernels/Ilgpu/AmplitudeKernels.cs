using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>One item for each row and Kraus operator.</summary>
internal readonly struct AmplitudeKernel(
    ArrayView<int> preparationOfRow,
    ArrayView<int> braOfRow,
    MatrixView bras,
    int dimension,
    int rank,
    MatrixView outputs,
    MatrixView amplitudes
) : IKernel
{
    public void Run(int item)
    {
        int row = item / rank;
        int k = item % rank;
        int bra = braOfRow[row];
        int first = preparationOfRow[row] * dimension;
        var sum = new Pair(0, 0);
        for (int i = 0; i < dimension; i++)
            sum += bras.Get(bra, i) * outputs.Get(first + i, k);
        amplitudes.Set(row, k, sum);
    }
}

internal readonly struct ProbabilityKernel(MatrixView amplitudes, int rank, VectorView probabilities) : IKernel
{
    public void Run(int item)
    {
        double sum = 0;
        for (int k = 0; k < rank; k++)
            sum += amplitudes.Get(item, k).SquaredNorm;
        probabilities[item] = sum;
    }
}

/// <summary>
/// One item for each entry of the outputs, which gathers from its preparation's rows and so needs no atomics.
/// </summary>
internal readonly struct AmplitudeGradientKernel(
    ArrayView<int> starts,
    ArrayView<int> braOfRow,
    MatrixView bras,
    int dimension,
    int rank,
    VectorView slopes,
    MatrixView amplitudes,
    MatrixView gradient
) : IKernel
{
    public void Run(int item)
    {
        int line = item / rank;
        int k = item % rank;
        int preparation = line / dimension;
        int i = line % dimension;
        var sum = new Pair(0, 0);
        for (int row = starts[preparation], end = starts[preparation + 1]; row < end; row++)
            sum += slopes[row] * (bras.Get(braOfRow[row], i).Conjugate * amplitudes.Get(row, k));
        gradient.Set(line, k, 2 * sum);
    }
}
