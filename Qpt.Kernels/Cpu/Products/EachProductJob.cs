using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary><see cref="IAlgebra.MultiplyEach"/>, with one member in each lane.</summary>
internal readonly unsafe struct EachProductJob<TV, T>(
    int count,
    RawMatrix<T> left,
    RawMatrix<T> right,
    double keep,
    RawMatrix<T> destination
) : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    /// <summary>The smaller operand of so many members stays in the first-level cache.</summary>
    private const int Members = 256;

    [MethodImpl(Inline)]
    public void RunOn(WorkerTeam team) =>
        team.Run(this, Blocks(count, Members), Costs.Streaming * count * left.Rows * left.Columns * right.Columns);

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        int first = chunk * Members;
        int length = Math.Min(Members, count - first);
        for (int row = 0; row < destination.Rows; row++)
        {
            for (int column = 0; column < destination.Columns; column++)
                Entry(
                    left.At(row, 0) + first,
                    right.At(0, column) + first,
                    destination.At(row, column) + first,
                    length
                );
        }
    }

    /// <remarks>Lanes past the last member read a neighbour, or the buffer's padding, and are not stored.</remarks>
    [MethodImpl(Inline)]
    private void Entry(T* row, T* column, T* target, int length)
    {
        var (across, down, terms, kept) = (left.ColumnStride, right.RowStride, left.Columns, keep);
        for (int member = 0; member < length; member += TV.Lanes)
        {
            T* a = row + member;
            T* b = column + member;
            var sum = TV.Load(a) * TV.Load(b);
            for (int term = 1; term < terms; term++)
                sum = TV.Fma(TV.Load(a += across), TV.Load(b += down), sum);
            Accumulate(sum, kept, target + member, length - member);
        }
    }
}
