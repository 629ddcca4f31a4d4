using System.Diagnostics;
using System.Runtime.InteropServices;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;

namespace Qpt.Benchmarks;

/// <summary>
/// The CPU's products beside OpenBLAS's, on one thread. They take turns, and the best of each counts.
/// </summary>
internal static unsafe class BlasStudy
{
    private const int Turns = 60;
    private const double OperationsPerTurn = 2e8;

    // CBLAS's names for these.
    private const int RowMajor = 101;
    private const int Plain = 111;
    private const int Transposed = 112;

    public static int Run(string library)
    {
        if (!NativeLibrary.TryLoad(library, out nint blas))
        {
            Console.Error.WriteLine($"{library} was not found. Install OpenBLAS, or give its path after 'blas'.");
            return 1;
        }

        ((delegate* unmanaged<int, void>)NativeLibrary.GetExport(blas, "openblas_set_num_threads"))(1);
        byte* version = ((delegate* unmanaged<byte*>)NativeLibrary.GetExport(blas, "openblas_get_config"))();
        Console.WriteLine($"{Marshal.PtrToStringUTF8((nint)version)}\n");
        Console.WriteLine("| Product | Order | Ours, Gflop/s | OpenBLAS | Share |\n|---|---|---|---|---|");
        foreach (int order in (int[])[64, 256])
        {
            foreach (string form in (string[])["A·B", "Aᵀ·B", "A·Bᵀ", "complex A·B"])
            {
                Line<float>(blas, order, form);
                Line<double>(blas, order, form);
            }
        }

        return 0;
    }

    private static void Line<T>(nint blas, int order, string form)
        where T : unmanaged
    {
        bool isSingle = typeof(T) == typeof(float);
        bool isComplex = form[0] == 'c';
        var (turnsLeft, turnsRight) = (form.StartsWith("Aᵀ", StringComparison.Ordinal), form.EndsWith('ᵀ'));
        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device, isSingle ? Precision.Single : Precision.Double);
        DeviceVector Entries() =>
            workspace.Vector([.. Enumerable.Range(0, 2 * order * order).Select(k => Math.Sin(k))]);
        DeviceMatrix Square(DeviceVector entries, bool isTurned) =>
            isComplex ? entries.AsComplex(order, order)
            : isTurned ? entries.AsReal(order, order).Transposed
            : entries.AsReal(order, order);
        var (a, b, c) = (Entries(), Entries(), Entries());
        var (left, right, result) = (Square(a, turnsLeft), Square(b, turnsRight), Square(c, false));
        nint gemm = NativeLibrary.GetExport(blas, $"cblas_{"sdcz"[(isComplex ? 2 : 0) + (isSingle ? 0 : 1)]}gemm");

        void Theirs()
        {
            T* x = CpuBuffer<T>.Pointer(a);
            T* y = CpuBuffer<T>.Pointer(b);
            T* z = CpuBuffer<T>.Pointer(c);
            var (ofA, ofB, n) = (turnsLeft ? Transposed : Plain, turnsRight ? Transposed : Plain, order);
            T* one = stackalloc T[] { Simd.Round<T>(1), default, default };
            if (isComplex)
                (
                    (delegate* unmanaged<
                        int,
                        int,
                        int,
                        int,
                        int,
                        int,
                        void*,
                        void*,
                        int,
                        void*,
                        int,
                        void*,
                        void*,
                        int,
                        void>)gemm
                )(RowMajor, ofA, ofB, n, n, n, one, x, n, y, n, one + 1, z, n);
            else if (isSingle)
                (
                    (delegate* unmanaged<
                        int,
                        int,
                        int,
                        int,
                        int,
                        int,
                        float,
                        void*,
                        int,
                        void*,
                        int,
                        float,
                        void*,
                        int,
                        void>)gemm
                )(RowMajor, ofA, ofB, n, n, n, 1, x, n, y, n, 0, z, n);
            else
                (
                    (delegate* unmanaged<
                        int,
                        int,
                        int,
                        int,
                        int,
                        int,
                        double,
                        void*,
                        int,
                        void*,
                        int,
                        double,
                        void*,
                        int,
                        void>)gemm
                )(RowMajor, ofA, ofB, n, n, n, 1, x, n, y, n, 0, z, n);
        }

        double operations = (isComplex ? 8 : 2) * Math.Pow(order, 3);
        var (ours, theirs) = (0.0, 0.0);
        for (int turn = 0; turn < Turns; turn++)
        {
            ours = Math.Max(ours, Rate(() => device.Multiply(left, right, result), operations));
            theirs = Math.Max(theirs, Rate(Theirs, operations));
        }

        Console.WriteLine(
            $"| {form}, {(isSingle ? "floats" : "doubles")} | {order} | {ours:F0} | {theirs:F0} | "
                + $"{100 * ours / theirs:F0}% |"
        );
    }

    private static double Rate(Action product, double operations)
    {
        int count = (int)Math.Ceiling(OperationsPerTurn / operations);
        long start = Stopwatch.GetTimestamp();
        for (int k = 0; k < count; k++)
            product();
        return count * operations / Stopwatch.GetElapsedTime(start).TotalNanoseconds;
    }
}
