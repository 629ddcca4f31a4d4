using Qpt.Kernels.Cpu;

namespace Qpt.Kernels;

/// <summary>Compares each operation of a device with the CPU path, on sizes that fit no tile.</summary>
internal static class SelfCheck
{
    /// <summary>Far above rounding error, and far below what single precision or a wrong index gives.</summary>
    public const double Tolerance = 1e-10;

    private const int QuickSize = 7;

    /// <summary>What is wrong with the device, as a sentence; null if nothing is.</summary>
    public static string? Failure(Func<IDevice> open)
    {
        try
        {
            using var device = open();
            string[] wrong = [.. SampleOperations.Names.Where(name => !(Error(device, name, QuickSize) <= Tolerance))];
            return wrong.Length == 0 ? null : $"It failed the self-check of: {string.Join(", ", wrong)}.";
        }
        catch (Exception error)
        {
            // Drivers and compilers that we have never seen can fail in any way.
            return $"It failed the self-check: {error.GetBaseException().Message.TrimEnd('.')}.";
        }
    }

    /// <summary>The largest difference from the CPU's result, relative to that result's largest entry.</summary>
    public static double Error(IDevice device, string operation, int size)
    {
        using var host = new CpuDevice(1);
        double[] expected = Result(host, operation, size);
        double[] actual = Result(device, operation, size);
        return expected.Zip(actual, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max)
            / Math.Max(expected.Max(Math.Abs), double.Epsilon);
    }

    private static double[] Result(IDevice device, string name, int size)
    {
        using var workspace = new Workspace(device);
        var operation = SampleOperations.Create(workspace, name, size);
        operation.Run();
        return [.. operation.Results.SelectMany(device.ToArray)];
    }
}
