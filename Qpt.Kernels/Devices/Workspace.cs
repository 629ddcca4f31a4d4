namespace Qpt.Kernels;

/// <summary>Owns the buffers of one computation, so that one <c>using</c> frees them however it ends.</summary>
internal sealed class Workspace(IDevice device, Precision precision = Precision.Double) : IDisposable
{
    private readonly List<DeviceVector> vectors = [];
    private readonly List<DeviceBuffer> tables = [];

    public IDevice Device => device;

    public Precision Precision => precision;

    /// <summary>Builds something that owns a new workspace, and frees that again if the building fails.</summary>
    public static T Build<T>(IDevice device, Func<Workspace, T> build)
    {
        var workspace = new Workspace(device);
        try
        {
            return build(workspace);
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }

    public DeviceVector Vector(int length)
    {
        vectors.Add(new DeviceVector(device.Allocate(length, precision), 0, length));
        return vectors[^1];
    }

    public DeviceVector Vector(ReadOnlySpan<double> values)
    {
        var vector = Vector(values.Length);
        device.Write(values, vector);
        return vector;
    }

    /// <summary>
    /// The leading entries of a scratch vector, which is replaced, losing its contents, if it is too short.
    /// </summary>
    public DeviceVector Grow(ref DeviceVector scratch, int length)
    {
        if (scratch == default || scratch.Length < length)
        {
            if (vectors.Remove(scratch))
                device.Release(scratch);
            scratch = Vector(length);
        }

        return scratch.Slice(0, length);
    }

    public DeviceMatrix Real(int rows, int columns) => Vector(checked(rows * columns)).AsReal(rows, columns);

    public DeviceMatrix Complex(int rows, int columns) => Vector(checked(2 * rows * columns)).AsComplex(rows, columns);

    public DeviceMatrix Complex(HostMatrix matrix) => Vector(matrix.Data).AsComplex(matrix.Rows, matrix.Columns);

    public DeviceBuffer Indices(ReadOnlySpan<int> indices)
    {
        tables.Add(device.Upload(indices));
        return tables[^1];
    }

    public DeviceSparseMatrix Sparse(SparseMatrix matrix) =>
        new(matrix.Rows, Indices(matrix.Starts), Indices(matrix.Indices), Vector(matrix.Values), matrix.Picks);

    public void Dispose()
    {
        vectors.ForEach(device.Release);
        tables.ForEach(table => table.Dispose());
        vectors.Clear();
        tables.Clear();
    }
}
