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

    /// <summary>Enough for several groups of threads, and for products in several tiles.</summary>
    private const int SharedSize = 11;
    private const int ProductSize = 131;

    private static readonly string[] Products = ["real product", "complex product"];

    /// <summary>What is wrong with the device, as a sentence; null if nothing is.</summary>
    public static string? Failure(Func<IDevice> open) => Failure(open, SampleOperations.All, _ => QuickSize);

    /// <summary>Likewise, for a queue that shares even small steps among groups.</summary>
    public static string? SharedFailure(Func<IDevice> open) =>
        Failure(open, SampleOperations.All, name => Products.Contains(name) ? ProductSize / 2 : SharedSize);

    /// <summary>Likewise for the products alone.</summary>
    public static string? ProductFailure(Func<IDevice> open, Precision precision) =>
        Failure(open, Products.Select(name => (name, precision)), _ => ProductSize);

    /// <summary>The sentence for these errors; null if all are within their tolerance. NaN is not.</summary>
    public static string? Verdict(IEnumerable<(string Name, Precision Precision, double Error)> errors)
    {
        string[] wrong =
        [
            .. from check in errors
            let isSingle = check.Precision == Precision.Single
            where !(check.Error <= (isSingle ? SingleTolerance : Tolerance))
            select isSingle ? $"{check.Name} in single precision" : check.Name,
        ];
        return wrong.Length == 0 ? null : $"It failed the self-check of: {string.Join(", ", wrong)}.";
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

    private static string? Failure(
        Func<IDevice> open,
        IEnumerable<(string Name, Precision Precision)> checks,
        Func<string, int> size
    )
    {
        try
        {
            using var device = open();
            return Verdict(
                checks.Select(check =>
                    (check.Name, check.Precision, Error(device, check.Name, size(check.Name), check.Precision))
                )
            );
        }
        catch (DeviceFaultException fault)
        {
            return fault.Message;
        }
        catch (Exception error)
        {
            // Drivers and compilers that we have never seen can fail in any way.
            return $"It failed the self-check: {error.GetBaseException().Message.TrimEnd('.')}.";
        }
    }

    private static double[] Result(IDevice device, string name, int size, Precision precision)
    {
        using var workspace = new Workspace(device, precision);
        var operation = SampleOperations.Create(workspace, name, size);
        operation.Run();
        return [.. operation.Results.SelectMany(device.ToArray)];
    }
}
