using System.Diagnostics;

namespace Qpt.Kernels;

/// <summary>What a short probe found of a device. Rates are floating-point operations a second.</summary>
/// <param name="Step">The seconds of a small operation that must wait for the one before it.</param>
/// <param name="General">The rate of large operations other than square products.</param>
/// <param name="DoubleProducts">That of a large square product in doubles.</param>
/// <param name="FloatProducts">And in floats.</param>
internal sealed record Speed(double Step, double General, double DoubleProducts, double FloatProducts)
{
    /// <summary>A measurement grows until it takes this many seconds, which dwarfs a launch and a copy.</summary>
    private const double LongEnough = 0.01;

    private const int FirstOrder = 128;
    private const int LargestOrder = 2048;

    public static Speed Of(IDevice device) =>
        new(
            StepOf(device),
            GeneralOf(device),
            ProductsOf(device, Precision.Double),
            ProductsOf(device, Precision.Single)
        );

    public static double ProductsOf(IDevice device, Precision precision)
    {
        for (int order = FirstOrder; ; order *= 2)
        {
            using var workspace = new Workspace(device, precision);
            var (a, b, c) = (workspace.Real(order, order), workspace.Real(order, order), workspace.Real(order, order));
            double seconds = Seconds(device, () => device.Multiply(a, b, c));
            if (order == LargestOrder || seconds > LongEnough / 2)
                return 2 * Math.Pow(order, 3) / seconds;
        }
    }

    /// <summary>
    /// The time of one of many calls in a row. A first call, which may have to compile, is not timed.
    /// </summary>
    public static double Seconds(IDevice device, Action run)
    {
        using var workspace = new Workspace(device);
        var mark = workspace.Vector(1);
        run();
        device.ReadScalar(mark);
        for (int count = 1; ; count *= 4)
        {
            long start = Stopwatch.GetTimestamp();
            for (int call = 0; call < count; call++)
                run();
            device.ReadScalar(mark);
            if (Stopwatch.GetElapsedTime(start).TotalSeconds is var seconds and > LongEnough)
                return seconds / count;
        }
    }

    /// <summary>The mean of a small product, a pass over a vector, and two scalars, as a gradient has them.</summary>
    private static double StepOf(IDevice device)
    {
        using var workspace = new Workspace(device);
        var (small, wide, result) = (workspace.Complex(16, 16), workspace.Complex(16, 128), workspace.Complex(16, 128));
        var scalar = result.Entries.Slice(0, 1);
        void Steps()
        {
            device.Multiply(small, wide, result);
            device.Combine(1, result.Entries, 1, wide.Entries, result.Entries);
            device.Map(Function.Root, scalar, scalar);
            device.MultiplyEntries(scalar, scalar, scalar);
        }

        return Seconds(device, Steps) / 4;
    }

    /// <summary>A tall matrix times eight columns, as when Kraus operators meet many settings.</summary>
    private static double GeneralOf(IDevice device)
    {
        using var workspace = new Workspace(device);
        var (tall, factor, result) = (
            workspace.Complex(8192, 32),
            workspace.Complex(32, 8),
            workspace.Complex(8192, 8)
        );
        return 8.0
            * tall.Rows
            * tall.Columns
            * factor.Columns
            / Seconds(device, () => device.Multiply(tall, factor, result));
    }
}
