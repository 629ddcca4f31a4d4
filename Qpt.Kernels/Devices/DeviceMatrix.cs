namespace Qpt.Kernels;

/// <summary>A strided view of a real or complex matrix in a device buffer.</summary>
/// <remarks>
/// Imaginary parts lie <c>Plane</c> places after their real parts, so that vector lanes and neighbouring
/// work items never mix the two. A real matrix has a plane of zero.
/// </remarks>
internal readonly record struct DeviceMatrix(
    DeviceBuffer Buffer,
    int Offset,
    int Rows,
    int Columns,
    int RowStride,
    int ColumnStride,
    int Plane,
    bool IsConjugated
)
{
    public bool IsComplex => Plane != 0;

    public DeviceMatrix Transposed => new(Buffer, Offset, Columns, Rows, ColumnStride, RowStride, Plane, IsConjugated);

    public DeviceMatrix Adjoint => new(Buffer, Offset, Columns, Rows, ColumnStride, RowStride, Plane, !IsConjugated);

    /// <summary>All the numbers of a dense row-major matrix.</summary>
    public DeviceVector Entries
    {
        get
        {
            if (ColumnStride != 1 || RowStride != Columns || (IsComplex && Plane != Rows * Columns))
                throw new InvalidOperationException("The view is not contiguous.");
            return new DeviceVector(Buffer, Offset, (Rows * Columns) + Plane);
        }
    }

    public DeviceVector Row(int index) => new(Buffer, Offset + (index * RowStride), Columns);

    /// <summary>The entries of a dense complex matrix, cut into this many rows.</summary>
    public DeviceMatrix WithRows(int rows) => Entries.AsComplex(rows, Plane / rows);

    public DeviceMatrix RowRange(int start, int count) =>
        this with
        {
            Offset = Offset + (start * RowStride),
            Rows = count,
        };

    public DeviceMatrix ColumnRange(int start, int count) =>
        this with
        {
            Offset = Offset + (start * ColumnStride),
            Columns = count,
        };

    /// <summary>Throws unless destination = left · right is a product that every device supports.</summary>
    public static void CheckProduct(in DeviceMatrix left, in DeviceMatrix right, in DeviceMatrix destination)
    {
        if (
            left.Columns != right.Rows
            || left.Rows != destination.Rows
            || right.Columns != destination.Columns
            || destination.ColumnStride != 1
            || left.IsComplex != right.IsComplex
            || left.IsComplex != destination.IsComplex
        )
        {
            throw new ArgumentException("The matrices do not fit together.", nameof(destination));
        }
    }
}
