namespace Qpt.Kernels.Ilgpu;

/// <summary>Counts a loop down while its flag is above zero, and ends it otherwise.</summary>
internal readonly struct CountdownKernel(int flag, int counter) : IDoubleKernel
{
    public KernelCode Code => KernelCode.Countdown;

    public void Run(Arena arena, int item) => arena[counter] = arena[flag] > 0 ? arena[counter] - 1 : 0.0;
}

internal readonly struct FillKernel(Factor value, int destination) : IRealKernel
{
    public KernelCode Code => KernelCode.Fill;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T> => arena[destination + item] = T.Of(value);
}

/// <summary>Copies bit for bit, so that it also serves tables of integers.</summary>
internal readonly struct CopyKernel(int source, int destination) : IDoubleKernel
{
    public KernelCode Code => KernelCode.Copy;

    /// <summary>
    /// A place is first given as the complement of a position in the script's payload, or in what it reads.
    /// </summary>
    public CopyKernel Placed(int payload, int read) =>
        new(source < 0 ? payload + ~source : source, destination < 0 ? read + ~destination : destination);

    public void Run(Arena arena, int item) => arena[destination + item] = arena[source + item];
}

/// <summary>From doubles to floats, or back.</summary>
internal readonly struct ConvertKernel(int source, int destination, int widens) : IKernel
{
    public KernelCode Code => KernelCode.Convert;

    public void Run(Arena doubles, Arena<Real32> floats, int item)
    {
        if (widens != 0)
            doubles[destination + item] = (double)floats[source + item];
        else
            floats[destination + item] = doubles[source + item];
    }
}

internal readonly struct CopyIfBelowKernel(Factor limit, int test, int source, int destination) : IRealKernel
{
    public KernelCode Code => KernelCode.CopyIfBelow;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        if (KernelMath.IsFinite((double)arena[test]) && arena[test] < T.Of(limit))
            arena[destination + item] = arena[source + item];
    }
}

internal readonly struct CopyToRowKernel(int source, int row, int rowStride, int destination) : IDoubleKernel
{
    public KernelCode Code => KernelCode.CopyToRow;

    public void Run(Arena arena, int item) =>
        arena[destination + ((int)arena[row] * rowStride) + item] = arena[source + item];
}

internal readonly struct CombineKernel(Factor a, Factor b, Factor c, int x, int y, int z, int destination) : IRealKernel
{
    public KernelCode Code => KernelCode.Combine;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T> =>
        arena[destination + item] =
            (T.Of(a) * arena[x + item]) + (T.Of(b) * arena[y + item]) + (T.Of(c) * arena[z + item]);
}

internal readonly struct MultiplyEntriesKernel(Factor scale, Factor keep, int x, int y, int destination) : IRealKernel
{
    public KernelCode Code => KernelCode.MultiplyEntries;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T> =>
        arena.Accumulate(destination + item, T.Of(scale) * arena[x + item] * arena[y + item], keep);
}

internal readonly struct MapKernel(int function, int source, int destination) : IRealKernel
{
    public KernelCode Code => KernelCode.Map;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        T value = arena[source + item];
        arena[destination + item] = (Function)function switch
        {
            Function.Exponential => KernelMath.Exp((double)value),
            Function.Root => T.Sqrt(value),
            Function.Reciprocal => 1 / value,
            _ => KernelMath.Sin((double)value),
        };
    }
}

/// <summary>One level of a tree reduction: each item adds up every <c>items</c>-th term.</summary>
internal readonly struct SumKernel(int terms, int length, int items, int sums) : IRealKernel
{
    public KernelCode Code => KernelCode.Sum;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        T sum = 0;
        for (int index = item; index < length; index += items)
            sum += arena[terms + index];
        arena[sums + item] = sum;
    }
}

internal readonly struct SteerKernel(int phase, int memory, int state) : IDoubleKernel
{
    public KernelCode Code => KernelCode.Steer;

    public void Run(Arena arena, int item) =>
        new DescentSteering<Numbers>(new Numbers(arena, state), memory).Run((DescentPhase)phase);

    private readonly struct Numbers(Arena arena, int start) : INumbers
    {
        public ref double this[int index] => ref arena[start + index];
    }
}

internal readonly struct ScaleColumnsKernel(MatrixView source, int scales, int columns, MatrixView destination)
    : IRealKernel
{
    public KernelCode Code => KernelCode.ScaleColumns;

    public void Run<T>(Arena<T> arena, int item)
        where T : unmanaged, IReal<T>
    {
        int row = item / columns;
        int column = item % columns;
        arena.Set(destination, row, column, arena[scales + column] * arena.Get(source, row, column));
    }
}

internal readonly struct ShrinkKernel(
    double threshold,
    MatrixView source,
    int weights,
    int columns,
    MatrixView destination
) : IComplexKernel
{
    public KernelCode Code => KernelCode.Shrink;

    public void Run(Arena<Real64> arena, int item)
    {
        int row = item / columns;
        int column = item % columns;
        var entry = arena.Get(source, row, column);
        Real64 reach = threshold * arena[weights + row] * arena[weights + column];
        Real64 factor = 1 - (reach / Real64.Sqrt(entry.SquaredNorm + Real64.Tiny));
        arena.Set(destination, row, column, (factor > 0 ? factor : 0) * entry);
    }
}

internal readonly struct SmoothSignsKernel(double smoothing, MatrixView matrix, int weights, int columns, int terms)
    : IComplexKernel
{
    public KernelCode Code => KernelCode.SmoothSigns;

    public void Run(Arena<Real64> arena, int item)
    {
        int row = item / columns;
        int column = item % columns;
        var entry = arena.Get(matrix, row, column);
        Real64 weight = arena[weights + row] * arena[weights + column];
        Real64 size = Real64.Sqrt(entry.SquaredNorm + (smoothing * smoothing) + Real64.Tiny);
        arena.Set(matrix, row, column, weight / size * entry);
        arena[terms + item] = weight * size;
    }
}

internal readonly struct HuberKernel(double threshold, int residuals, int slopes, int terms) : IDoubleKernel
{
    public KernelCode Code => KernelCode.Huber;

    public void Run(Arena arena, int item)
    {
        double residual = arena[residuals + item];
        double slope = KernelMath.Clamp(residual, -threshold, threshold);
        arena[slopes + item] = slope;
        arena[terms + item] = slope * (residual - (slope / 2));
    }
}
