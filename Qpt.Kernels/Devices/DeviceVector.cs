namespace Qpt.Kernels;

/// <summary>How the numbers of a buffer are stored and computed with.</summary>
internal enum Precision
{
    Double,
    Single,
}

/// <summary>Memory on a device. Only the device that made it can look inside.</summary>
internal abstract class DeviceBuffer(Precision precision) : IDisposable
{
    public Precision Precision => precision;

    public bool IsSingle => precision == Precision.Single;

    public abstract void Dispose();
}

/// <summary>A contiguous run of numbers in a device buffer.</summary>
internal readonly record struct DeviceVector(DeviceBuffer Buffer, int Offset, int Length)
{
    public DeviceVector Slice(int start, int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(start + length, Length);
        return new DeviceVector(Buffer, Offset + start, length);
    }

    public DeviceMatrix AsRow => AsReal(1, Length);

    public DeviceMatrix AsColumn => AsReal(Length, 1);

    /// <summary>The leading entries as a row-major real matrix.</summary>
    public DeviceMatrix AsReal(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows * columns, Length);
        return new DeviceMatrix(Buffer, Offset, rows, columns, columns, 1, 0, false);
    }

    /// <summary>The first of many real matrices indexed [row, column, member], which fill this vector.</summary>
    public DeviceMatrix AsEach(int rows, int columns) =>
        new(Buffer, Offset, rows, columns, Length / rows, Length / (rows * columns), 0, false);

    /// <summary>The leading entries as a row-major complex matrix: all real parts, then all imaginary parts.</summary>
    public DeviceMatrix AsComplex(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(2 * rows * columns, Length);
        return new DeviceMatrix(Buffer, Offset, rows, columns, columns, 1, rows * columns, false);
    }
}
