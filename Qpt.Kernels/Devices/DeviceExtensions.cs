namespace Qpt.Kernels;

/// <summary>Short forms of the device operations.</summary>
internal static class DeviceExtensions
{
    public static void Combine(
        this IDevice device,
        double a,
        DeviceVector x,
        double b,
        DeviceVector y,
        DeviceVector destination
    ) => device.Combine(a, x, b, y, 0, y, destination);

    public static void Scale(this IDevice device, double a, DeviceVector x, DeviceVector destination) =>
        device.Combine(a, x, 0, x, 0, x, destination);

    public static void Copy(this IDevice device, DeviceVector source, DeviceVector destination) =>
        device.Scale(1, source, destination);

    public static void MultiplyEntries(this IDevice device, DeviceVector x, DeviceVector y, DeviceVector destination) =>
        device.MultiplyEntries(1, x, y, 0, destination);

    /// <summary>destination[i] += scale·x[i]·y[i].</summary>
    public static void AddProducts(
        this IDevice device,
        double scale,
        DeviceVector x,
        DeviceVector y,
        DeviceVector destination
    ) => device.MultiplyEntries(scale, x, y, 1, destination);

    public static void Multiply(
        this IDevice device,
        in DeviceMatrix left,
        in DeviceMatrix right,
        in DeviceMatrix destination
    ) => device.Multiply(1, left, right, 0, destination);

    public static void Multiply(
        this IDevice device,
        DeviceSparseMatrix matrix,
        DeviceVector source,
        int width,
        DeviceVector destination
    ) => device.Multiply(matrix, source, width, 0, destination);

    /// <summary>Scales by the leading host values, which pass through <paramref name="staging"/>.</summary>
    public static void ScaleColumns(
        this IDevice device,
        in DeviceMatrix source,
        ReadOnlySpan<double> scales,
        DeviceVector staging,
        in DeviceMatrix destination
    )
    {
        device.Write(scales[..source.Columns], staging.Slice(0, source.Columns));
        device.ScaleColumns(source, staging, destination);
    }

    public static void Dot(this IDevice device, DeviceVector x, DeviceVector y, DeviceVector result) =>
        device.Multiply(1, x.AsRow, y.AsColumn, 0, result.AsRow);

    public static double ReadScalar(this IDevice device, DeviceVector source)
    {
        Span<double> value = stackalloc double[1];
        device.Read(source, value);
        return value[0];
    }

    public static double[] ToArray(this IDevice device, DeviceVector source)
    {
        var values = new double[source.Length];
        device.Read(source, values);
        return values;
    }

    public static HostMatrix ToHost(this IDevice device, in DeviceMatrix source) =>
        new(source.Rows, source.Columns, device.ToArray(source.Entries));
}
