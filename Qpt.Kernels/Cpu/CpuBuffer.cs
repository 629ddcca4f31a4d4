using System.Runtime.InteropServices;

namespace Qpt.Kernels.Cpu;

/// <summary>Zeroed native memory, aligned to a cache line.</summary>
/// <remarks>Its type says what it holds, so an operand of the wrong precision fails its cast.</remarks>
internal sealed unsafe class CpuBuffer<T> : DeviceBuffer
    where T : unmanaged
{
    public CpuBuffer(int length)
        : base(typeof(T) == typeof(float) ? Precision.Single : Precision.Double)
    {
        // The spare line lets a kernel load a whole vector at the last entry.
        var size = (nuint)(((long)length * sizeof(T)) + Simd.LineBytes);
        Start = (T*)NativeMemory.AlignedAlloc(size, Simd.LineBytes);
        NativeMemory.Clear(Start, size);
    }

    public T* Start { get; private set; }

    [MethodImpl(Simd.Inline)]
    public static T* Pointer(DeviceVector vector) => ((CpuBuffer<T>)vector.Buffer).Start + vector.Offset;

    [MethodImpl(Simd.Inline)]
    public static Span<T> AsSpan(DeviceVector vector) => new(Pointer(vector), vector.Length);

    [MethodImpl(Simd.Inline)]
    public static RawMatrix<T> Matrix(in DeviceMatrix view) =>
        new(
            ((CpuBuffer<T>)view.Buffer).Start + view.Offset,
            view.Rows,
            view.Columns,
            view.RowStride,
            view.ColumnStride,
            view.Plane,
            view.IsConjugated
        );

    public override void Dispose()
    {
        NativeMemory.AlignedFree(Start);
        Start = null;
    }
}

/// <summary>The addresses of the two commonest kinds of buffer.</summary>
internal static unsafe class CpuBuffer
{
    [MethodImpl(Simd.Inline)]
    public static double* Doubles(DeviceVector vector) => CpuBuffer<double>.Pointer(vector);

    [MethodImpl(Simd.Inline)]
    public static int* Indices(DeviceBuffer buffer) => ((CpuBuffer<int>)buffer).Start;
}

/// <summary>A <see cref="DeviceMatrix"/> resolved to an address.</summary>
internal readonly unsafe struct RawMatrix<T>(
    T* start,
    int rows,
    int columns,
    nint rowStride,
    nint columnStride,
    nint plane,
    bool isConjugated
)
    where T : unmanaged
{
    public readonly T* Start = start;
    public readonly nint RowStride = rowStride;
    public readonly nint ColumnStride = columnStride;
    public readonly nint Plane = plane;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly bool IsConjugated = isConjugated;

    [MethodImpl(Simd.Inline)]
    public T* At(int row, int column) => Start + (row * RowStride) + (column * ColumnStride);

    [MethodImpl(Simd.Inline)]
    public RawMatrix<T> Block(int row, int column, int rows, int columns) =>
        new(At(row, column), rows, columns, RowStride, ColumnStride, Plane, IsConjugated);
}
