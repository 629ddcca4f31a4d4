using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>One solve's launches on a shared accelerator, with the scratch memory of their reductions.</summary>
internal sealed class KernelQueue(SharedAccelerator accelerator, Workspace scratch)
{
    /// <summary>Each level of a reduction adds up this many terms an item.</summary>
    public const int Radix = 64;

    private DeviceVector terms;
    private DeviceVector partials;

    public long Launches { get; private set; }

    public static VectorView View(DeviceVector vector) =>
        new(((AcceleratorBuffer<double>)vector.Buffer).View, vector.Offset);

    public static MatrixView View(in DeviceMatrix matrix) =>
        new(
            View(new DeviceVector(matrix.Buffer, matrix.Offset, 0)),
            matrix.RowStride,
            matrix.ColumnStride,
            matrix.Plane,
            matrix.IsConjugated ? -1 : 1
        );

    public static ArrayView<int> Indices(DeviceBuffer buffer) => ((AcceleratorBuffer<int>)buffer).View;

    public void Launch<TKernel>(int items, in TKernel kernel)
        where TKernel : struct, IKernel
    {
        Launches++;
        accelerator.Launch(items, kernel);
    }

    /// <summary>Room for the terms of a reduction, valid until the next call.</summary>
    public DeviceVector Terms(int length) => scratch.Grow(ref terms, length);

    /// <summary>
    /// Adds up slabs of <paramref name="width"/> terms until at most <see cref="Radix"/> slabs are left.
    /// </summary>
    public DeviceVector Fold(DeviceVector slabs, int width)
    {
        while (slabs.Length > Radix * width)
        {
            int items = ((slabs.Length / width) + Radix - 1) / Radix * width;
            var folded = slabs.Buffer == partials.Buffer ? terms.Slice(0, items) : scratch.Grow(ref partials, items);
            Launch(items, new SumKernel(View(slabs), slabs.Length, items, View(folded)));
            slabs = folded;
        }

        return slabs;
    }

    /// <summary>Adds up slabs of the length of <paramref name="sums"/>.</summary>
    public void Sum(DeviceVector slabs, DeviceVector sums)
    {
        slabs = Fold(slabs, sums.Length);
        Launch(sums.Length, new SumKernel(View(slabs), slabs.Length, sums.Length, View(sums)));
    }
}
