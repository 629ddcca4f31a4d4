using Qpt.Kernels;
using Qpt.Kernels.Cpu;

namespace Qpt.Tests;

/// <summary>
/// The CPU device, with losses and sparse products that can be made wrong.
/// </summary>
internal sealed class SpyDevice(double error = 0) : IDevice
{
    private readonly CpuDevice inner = new(1);

    public int Width => 1;

    public int Conversions { get; set; }

    public int Losses { get; private set; }

    public DeviceBuffer Allocate(int length, Precision precision) => inner.Allocate(length, precision);

    public void Release(DeviceVector allocated) => inner.Release(allocated);

    public DeviceBuffer Upload(ReadOnlySpan<int> indices) => inner.Upload(indices);

    public void Write(ReadOnlySpan<double> source, DeviceVector destination) => inner.Write(source, destination);

    public void Read(DeviceVector source, Span<double> destination) => inner.Read(source, destination);

    public void ReadLater(DeviceVector source, double[] destination) => inner.ReadLater(source, destination);

    public void Convert(DeviceVector source, DeviceVector destination)
    {
        Conversions++;
        inner.Convert(source, destination);
    }

    public void Fill(double value, DeviceVector destination) => inner.Fill(value, destination);

    public void CopyToRow(DeviceVector source, DeviceVector row, in DeviceMatrix destination) =>
        inner.CopyToRow(source, row, destination);

    public void Combine(
        double a,
        DeviceVector x,
        double b,
        DeviceVector y,
        double c,
        DeviceVector z,
        DeviceVector destination
    ) => inner.Combine(a, x, b, y, c, z, destination);

    public void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination) =>
        inner.MultiplyEntries(scale, x, y, keep, destination);

    public void Map(Function function, DeviceVector source, DeviceVector destination) =>
        inner.Map(function, source, destination);

    public void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination) =>
        inner.CopyIfBelow(test, limit, source, destination);

    public void CircuitLoss(in CircuitRows rows, in CircuitParameters parameters, DeviceVector sums) =>
        inner.CircuitLoss(rows, parameters, sums);

    public void MultiplyEach(
        int count,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    ) => inner.MultiplyEach(count, left, right, keep, destination);

    public void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination) =>
        inner.ScaleColumns(source, scales, destination);

    public void Multiply(
        double scale,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    ) => inner.Multiply(scale, left, right, keep, destination);

    public void Multiply(
        DeviceSparseMatrix matrix,
        DeviceVector source,
        int width,
        double keep,
        DeviceVector destination
    )
    {
        inner.Multiply(matrix, source, width, keep, destination);
        inner.Scale(1 + error, destination, destination);
    }

    public void Shrink(in DeviceMatrix source, DeviceVector weights, double threshold, in DeviceMatrix destination) =>
        inner.Shrink(source, weights, threshold, destination);

    public void SmoothSigns(in DeviceMatrix matrix, DeviceVector weights, double smoothing, DeviceVector sum) =>
        inner.SmoothSigns(matrix, weights, smoothing, sum);

    public void Huber(DeviceVector residuals, double threshold, DeviceVector slopes, DeviceVector sum)
    {
        inner.Huber(residuals, threshold, slopes, sum);
        inner.Scale(1 + error, sum, sum);
    }

    public void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums)
    {
        Losses++;
        inner.RobustLoss(rows, parameters, sums);
        inner.Scale(1 + error, sums, sums);
    }

    public void Amplitudes(
        in AmplitudeRows rows,
        int rank,
        DeviceVector outputs,
        DeviceVector amplitudes,
        DeviceVector probabilities
    ) => inner.Amplitudes(rows, rank, outputs, amplitudes, probabilities);

    public void AmplitudeGradient(
        in AmplitudeRows rows,
        int rank,
        DeviceVector slopes,
        DeviceVector amplitudes,
        DeviceVector gradient
    ) => inner.AmplitudeGradient(rows, rank, slopes, amplitudes, gradient);

    public void Eigen(in DeviceMatrix matrix, DeviceVector values, in DeviceMatrix vectors) =>
        inner.Eigen(matrix, values, vectors);

    public void InvertCholesky(in DeviceMatrix matrix, in DeviceMatrix destination) =>
        inner.InvertCholesky(matrix, destination);

    public void Steer(DescentPhase phase, int memory, DeviceVector state) => inner.Steer(phase, memory, state);

    public void Repeat(int most, DeviceVector flag, Action body) => inner.Repeat(most, flag, body);

    public IDevice[] Fork(int count) => throw new NotSupportedException("Its width is one.");

    public void Dispose() => inner.Dispose();
}
