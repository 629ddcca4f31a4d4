namespace Qpt.Kernels.Ilgpu;

internal readonly struct ClearKernel(VectorView destination) : IKernel
{
    public void Run(int item) => destination[item] = 0.0;
}

internal readonly struct CombineKernel(
    double a,
    VectorView x,
    double b,
    VectorView y,
    double c,
    VectorView z,
    VectorView destination
) : IKernel
{
    public void Run(int item) => destination[item] = (a * x[item]) + (b * y[item]) + (c * z[item]);
}

internal readonly struct MultiplyEntriesKernel(
    double scale,
    VectorView x,
    VectorView y,
    double keep,
    VectorView destination
) : IKernel
{
    public void Run(int item) =>
        destination[item] = (scale * x[item] * y[item]) + (keep == 0 ? 0 : keep * destination[item]);
}

internal readonly struct MapKernel(int function, VectorView source, VectorView destination) : IKernel
{
    public void Run(int item)
    {
        double value = source[item];
        if (function == (int)Function.Exponential)
            destination[item] = KernelMath.Exp(value);
        else
            destination[item] = function == (int)Function.Root ? Math.Sqrt(value) : 1 / value;
    }
}

internal readonly struct CopyIfBelowKernel(VectorView test, double limit, VectorView source, VectorView destination)
    : IKernel
{
    public void Run(int item)
    {
        if (KernelMath.IsFinite(test[0]) && test[0] < limit)
            destination[item] = source[item];
    }
}

internal readonly struct ScaleColumnsKernel(MatrixView source, VectorView scales, int columns, MatrixView destination)
    : IKernel
{
    public void Run(int item) =>
        destination.Set(
            item / columns,
            item % columns,
            scales[item % columns] * source.Get(item / columns, item % columns)
        );
}

internal readonly struct ShrinkKernel(
    MatrixView source,
    VectorView weights,
    double threshold,
    int columns,
    MatrixView destination
) : IKernel
{
    public void Run(int item)
    {
        int row = item / columns;
        int column = item % columns;
        var entry = source.Get(row, column);
        double factor =
            1 - (threshold * weights[row] * weights[column] / Math.Sqrt(entry.SquaredNorm + KernelMath.Tiny));
        destination.Set(row, column, KernelMath.Max(factor, 0) * entry);
    }
}

internal readonly struct SmoothSignsKernel(
    MatrixView matrix,
    VectorView weights,
    double smoothing,
    int columns,
    VectorView terms
) : IKernel
{
    public void Run(int item)
    {
        int row = item / columns;
        int column = item % columns;
        var entry = matrix.Get(row, column);
        double weight = weights[row] * weights[column];
        double size = Math.Sqrt(entry.SquaredNorm + (smoothing * smoothing) + KernelMath.Tiny);
        matrix.Set(row, column, weight / size * entry);
        terms[item] = weight * size;
    }
}

internal readonly struct HuberKernel(VectorView residuals, double threshold, VectorView slopes, VectorView terms)
    : IKernel
{
    public void Run(int item)
    {
        double residual = residuals[item];
        double slope = KernelMath.Clamp(residual, -threshold, threshold);
        slopes[item] = slope;
        terms[item] = slope * (residual - (slope / 2));
    }
}

/// <summary>One level of a tree reduction: each item adds up every <c>items</c>-th term.</summary>
internal readonly struct SumKernel(VectorView terms, int length, int items, VectorView sums) : IKernel
{
    public void Run(int item)
    {
        double sum = 0;
        for (int index = item; index < length; index += items)
            sum += terms[index];
        sums[item] = sum;
    }
}
