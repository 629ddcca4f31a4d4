namespace Qpt.Kernels.Ilgpu;

/// <summary>Counts a loop down while its flag is above zero, and ends it otherwise.</summary>
internal readonly struct CountdownKernel(int flag, int counter) : IKernel
{
    public KernelCode Code => KernelCode.Countdown;

    public void Run(Arena arena, int item) => arena[counter] = arena[flag] > 0 ? arena[counter] - 1 : 0.0;
}

internal readonly struct FillKernel(double value, int destination) : IKernel
{
    public KernelCode Code => KernelCode.Fill;

    public void Run(Arena arena, int item) => arena[destination + item] = value;
}

/// <summary>Copies bit for bit, so that it also serves tables of integers.</summary>
internal readonly struct CopyKernel(int source, int destination) : IKernel
{
    public KernelCode Code => KernelCode.Copy;

    /// <summary>
    /// A place is first given as the complement of a position in the script's payload, or in what it reads.
    /// </summary>
    public CopyKernel Placed(int payload, int read) =>
        new(source < 0 ? payload + ~source : source, destination < 0 ? read + ~destination : destination);

    public void Run(Arena arena, int item) => arena[destination + item] = arena[source + item];
}

internal readonly struct CopyIfBelowKernel(double limit, int test, int source, int destination) : IKernel
{
    public KernelCode Code => KernelCode.CopyIfBelow;

    public void Run(Arena arena, int item)
    {
        if (KernelMath.IsFinite(arena[test]) && arena[test] < limit)
            arena[destination + item] = arena[source + item];
    }
}

internal readonly struct CopyToRowKernel(int source, int row, int rowStride, int destination) : IKernel
{
    public KernelCode Code => KernelCode.CopyToRow;

    public void Run(Arena arena, int item) =>
        arena[destination + ((int)arena[row] * rowStride) + item] = arena[source + item];
}

internal readonly struct CombineKernel(double a, double b, double c, int x, int y, int z, int destination) : IKernel
{
    public KernelCode Code => KernelCode.Combine;

    public void Run(Arena arena, int item) =>
        arena[destination + item] = (a * arena[x + item]) + (b * arena[y + item]) + (c * arena[z + item]);
}

internal readonly struct MultiplyEntriesKernel(double scale, double keep, int x, int y, int destination) : IKernel
{
    public KernelCode Code => KernelCode.MultiplyEntries;

    public void Run(Arena arena, int item) =>
        arena[destination + item] =
            (scale * arena[x + item] * arena[y + item]) + (keep == 0 ? 0 : keep * arena[destination + item]);
}

internal readonly struct MapKernel(int function, int source, int destination) : IKernel
{
    public KernelCode Code => KernelCode.Map;

    public void Run(Arena arena, int item)
    {
        double value = arena[source + item];
        arena[destination + item] = (Function)function switch
        {
            Function.Exponential => KernelMath.Exp(value),
            Function.Root => Math.Sqrt(value),
            Function.Reciprocal => 1 / value,
            _ => KernelMath.Sin(value),
        };
    }
}

/// <summary>One level of a tree reduction: each item adds up every <c>items</c>-th term.</summary>
internal readonly struct SumKernel(int terms, int length, int items, int sums) : IKernel
{
    public KernelCode Code => KernelCode.Sum;

    public void Run(Arena arena, int item)
    {
        double sum = 0;
        for (int index = item; index < length; index += items)
            sum += arena[terms + index];
        arena[sums + item] = sum;
    }
}

internal readonly struct SteerKernel(int phase, int memory, int state) : IKernel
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
    : IKernel
{
    public KernelCode Code => KernelCode.ScaleColumns;

    public void Run(Arena arena, int item)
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
) : IKernel
{
    public KernelCode Code => KernelCode.Shrink;

    public void Run(Arena arena, int item)
    {
        int row = item / columns;
        int column = item % columns;
        var entry = arena.Get(source, row, column);
        double reach = threshold * arena[weights + row] * arena[weights + column];
        double factor = 1 - (reach / Math.Sqrt(entry.SquaredNorm + KernelMath.Tiny));
        arena.Set(destination, row, column, KernelMath.Max(factor, 0) * entry);
    }
}

internal readonly struct SmoothSignsKernel(double smoothing, MatrixView matrix, int weights, int columns, int terms)
    : IKernel
{
    public KernelCode Code => KernelCode.SmoothSigns;

    public void Run(Arena arena, int item)
    {
        int row = item / columns;
        int column = item % columns;
        var entry = arena.Get(matrix, row, column);
        double weight = arena[weights + row] * arena[weights + column];
        double size = Math.Sqrt(entry.SquaredNorm + (smoothing * smoothing) + KernelMath.Tiny);
        arena.Set(matrix, row, column, weight / size * entry);
        arena[terms + item] = weight * size;
    }
}

internal readonly struct HuberKernel(double threshold, int residuals, int slopes, int terms) : IKernel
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
