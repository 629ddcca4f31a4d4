using Qpt.Kernels.Cpu;

namespace Qpt.Kernels;

/// <summary>Compares each operation of a device with the CPU path, on sizes that fit no tile.</summary>
internal static class SelfCheck
{
    /// <summary>Far above rounding error, and far below what single precision or a wrong index gives.</summary>
    public const double Tolerance = 1e-10;

    /// <summary>Likewise far above the rounding of floats.</summary>
    public const double SingleTolerance = 1e-4;

    private const int QuickSize = 7;

    /// <summary>What is wrong with the device, as a sentence; null if nothing is.</summary>
    public static string? Failure(Func<IDevice> open)
    {
        try
        {
            using var device = open();
            string[] wrong =
            [
                .. SampleOperations.Names.Where(name => !(Error(device, name, QuickSize) <= Tolerance)),
                .. SampleOperations
                    .SinglePrecisionNames.Where(name =>
                        !(Error(device, name, QuickSize, Precision.Single) <= SingleTolerance)
                    )
                    .Select(name => $"{name} in single precision"),
            ];
            return wrong.Length == 0 ? null : $"It failed the self-check of: {string.Join(", ", wrong)}.";
        }
        catch (Exception error)
        {
            // Drivers and compilers that we have never seen can fail in any way.
            return $"It failed the self-check: {error.GetBaseException().Message.TrimEnd('.')}.";
        }
    }

    /// <summary>The largest difference from the CPU's result in doubles, relative to its largest entry.</summary>
    public static double Error(IDevice device, string operation, int size, Precision precision = Precision.Double)
    {
        using var host = new CpuDevice(1);
        double[] expected = Result(host, operation, size, Precision.Double);
        double[] actual = Result(device, operation, size, precision);
        return expected.Zip(actual, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max)
            / Math.Max(expected.Max(Math.Abs), double.Epsilon);
    }

    private static double[] Result(IDevice device, string name, int size, Precision precision)
    {
        using var workspace = new Workspace(device, precision);
        var operation = SampleOperations.Create(workspace, name, size);
        operation.Run();
        return [.. operation.Results.SelectMany(device.ToArray)];
    }
}
