namespace Qpt.Kernels;

/// <summary>Owns the buffers of one computation, so that one <c>using</c> frees them however it ends.</summary>
internal sealed class Workspace(IDevice device) : IDisposable
{
    private readonly List<DeviceBuffer> buffers = [];

    public IDevice Device => device;

    public DeviceVector Vector(int length) => new(Own(device.Allocate(length)), 0, length);

    public DeviceVector Vector(ReadOnlySpan<double> values)
    {
        var vector = Vector(values.Length);
        device.Write(values, vector);
        return vector;
    }

    /// <summary>The leading entries of a scratch vector, which is replaced, losing its contents, if it is too short.</summary>
    public DeviceVector Grow(ref DeviceVector scratch, int length)
    {
        if (scratch.Length < length)
        {
            if (buffers.Remove(scratch.Buffer))
                scratch.Buffer.Dispose();
            scratch = Vector(length);
        }

        return scratch.Slice(0, length);
    }

    public DeviceMatrix Real(int rows, int columns) => Vector(checked(rows * columns)).AsReal(rows, columns);

    public DeviceMatrix Complex(int rows, int columns) => Vector(checked(2 * rows * columns)).AsComplex(rows, columns);

    public DeviceMatrix Complex(HostMatrix matrix) => Vector(matrix.Data).AsComplex(matrix.Rows, matrix.Columns);

    public DeviceBuffer Indices(ReadOnlySpan<int> indices) => Own(device.Upload(indices));

    public DeviceSparseMatrix Sparse(SparseMatrix matrix) =>
        new(matrix.Rows, Indices(matrix.Starts), Indices(matrix.Indices), Vector(matrix.Values));

    public void Dispose()
    {
        foreach (var buffer in buffers)
            buffer.Dispose();
        buffers.Clear();
    }

    private DeviceBuffer Own(DeviceBuffer buffer)
    {
        buffers.Add(buffer);
        return buffer;
    }
}
