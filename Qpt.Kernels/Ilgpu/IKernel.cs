using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The work of one item of a launch.</summary>
/// <remarks>
/// Items never communicate: there is no shared memory, barrier or atomic, because those are racy or missing on some
/// OpenCL drivers. Neighbouring items touch neighbouring addresses wherever the operands allow.
/// </remarks>
internal interface IKernel
{
    void Run(int item);
}

/// <summary>The entry point of every kernel.</summary>
internal static class KernelEntry
{
    /// <summary>A grid-stride loop, so that the emulator can run with very few threads.</summary>
    public static void Run<TKernel>(Index1D thread, int threads, int items, TKernel kernel)
        where TKernel : struct, IKernel
    {
        for (int item = thread; item < items; item += threads)
            kernel.Run(item);
    }
}

/// <summary>A <see cref="DeviceVector"/> inside a kernel.</summary>
internal readonly struct VectorView(ArrayView<double> buffer, int offset)
{
    public ref double this[int index] => ref buffer[offset + index];
}

/// <summary>A <see cref="DeviceMatrix"/> inside a kernel.</summary>
internal readonly struct MatrixView(VectorView entries, int rowStride, int columnStride, int plane, double sign)
{
    public ref double Real(int row, int column) => ref entries[(row * rowStride) + (column * columnStride)];

    /// <summary>The stored imaginary part, which ignores conjugation.</summary>
    public ref double Imaginary(int row, int column) =>
        ref entries[(row * rowStride) + (column * columnStride) + plane];

    public Pair Get(int row, int column) => new(Real(row, column), sign * Imaginary(row, column));

    public void Set(int row, int column, Pair value)
    {
        Real(row, column) = value.X;
        Imaginary(row, column) = value.Y;
    }
}
