using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Qpt.Kernels.Cpu;

/// <summary>Zeroed native memory, aligned to a cache line.</summary>
internal sealed unsafe class CpuBuffer : DeviceBuffer
{
    private const int CacheLine = 64;

    public CpuBuffer(long bytes)
    {
        // The spare line lets the amplitude kernels load a whole vector at the last entry.
        var size = (nuint)(bytes + CacheLine);
        Start = NativeMemory.AlignedAlloc(size, CacheLine);
        NativeMemory.Clear(Start, size);
    }

    public void* Start { get; private set; }

    [MethodImpl(Simd.Inline)]
    public static double* Doubles(DeviceVector vector) => (double*)((CpuBuffer)vector.Buffer).Start + vector.Offset;

    [MethodImpl(Simd.Inline)]
    public static int* Indices(DeviceBuffer buffer) => (int*)((CpuBuffer)buffer).Start;

    [MethodImpl(Simd.Inline)]
    public static RawMatrix Matrix(in DeviceMatrix view) =>
        new(
            (double*)((CpuBuffer)view.Buffer).Start + view.Offset,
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

/// <summary>A <see cref="DeviceMatrix"/> resolved to an address.</summary>
internal readonly unsafe struct RawMatrix(
    double* start,
    int rows,
    int columns,
    nint rowStride,
    nint columnStride,
    nint plane,
    bool isConjugated
)
{
    public readonly double* Start = start;
    public readonly nint RowStride = rowStride;
    public readonly nint ColumnStride = columnStride;
    public readonly nint Plane = plane;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly bool IsConjugated = isConjugated;

    [MethodImpl(Simd.Inline)]
    public double* At(int row, int column) => Start + (row * RowStride) + (column * ColumnStride);

    [MethodImpl(Simd.Inline)]
    public RawMatrix Block(int row, int column, int rows, int columns) =>
        new(At(row, column), rows, columns, RowStride, ColumnStride, Plane, IsConjugated);
}
