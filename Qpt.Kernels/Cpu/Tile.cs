using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>
/// Four rows by two vectors of sums, held in registers: two real vectors, or the two parts of a complex one.
/// </summary>
internal unsafe struct Tile<TV>
    where TV : unmanaged, ILanes<TV>
{
    public TV A0,
        B0,
        A1,
        B1,
        A2,
        B2,
        A3,
        B3;

    /// <summary>Adds factor·(first, second) to the sums (a, b).</summary>
    [MethodImpl(Inline)]
    public static void AddReal(double factor, TV first, TV second, ref TV a, ref TV b)
    {
        var all = TV.All(factor);
        a = TV.Fma(all, first, a);
        b = TV.Fma(all, second, b);
    }

    /// <summary>
    /// The sums over <paramref name="depth"/> terms of left[row][k·step]·right[k·stride], for real matrices.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Real(in RowPointers left, nint step, double* right, nint stride, int depth, Tile<TV>* result)
    {
        TV a0 = default,
            b0 = default,
            a1 = default,
            b1 = default,
            a2 = default,
            b2 = default,
            a3 = default,
            b3 = default;
        double* row0 = left.Row0;
        double* row1 = left.Row1;
        double* row2 = left.Row2;
        double* row3 = left.Row3;
        for (nint k = 0; depth > 0; depth--, k += step, right += stride)
        {
            TV first = TV.Load(right);
            TV second = TV.Load(right + TV.Lanes);
            AddReal(row0[k], first, second, ref a0, ref b0);
            AddReal(row1[k], first, second, ref a1, ref b1);
            AddReal(row2[k], first, second, ref a2, ref b2);
            AddReal(row3[k], first, second, ref a3, ref b3);
        }

        result->A0 = a0;
        result->B0 = b0;
        result->A1 = a1;
        result->B1 = b1;
        result->A2 = a2;
        result->B2 = b2;
        result->A3 = a3;
        result->B3 = b3;
    }

    /// <summary>
    /// As <see cref="Real"/>, for complex matrices; the left one is conjugated if <paramref name="leftSign"/> is −1.
    /// </summary>
    [MethodImpl(Hot)]
    public static void Complex(
        in RowPointers left,
        nint step,
        nint leftPlane,
        double leftSign,
        double* right,
        nint stride,
        nint rightPlane,
        int depth,
        Tile<TV>* result
    )
    {
        TV a0 = default,
            b0 = default,
            a1 = default,
            b1 = default,
            a2 = default,
            b2 = default,
            a3 = default,
            b3 = default;
        double* row0 = left.Row0;
        double* row1 = left.Row1;
        double* row2 = left.Row2;
        double* row3 = left.Row3;
        TV flipReal = TV.All(leftSign * 0.0);
        TV flipImaginary = TV.All(leftSign * -0.0);
        for (nint k = 0; depth > 0; depth--, k += step, right += stride)
        {
            TV real = TV.Load(right);
            TV imaginary = TV.Load(right + rightPlane);
            AddReal(row0[k], real, imaginary, ref a0, ref b0);
            AddReal(row1[k], real, imaginary, ref a1, ref b1);
            AddReal(row2[k], real, imaginary, ref a2, ref b2);
            AddReal(row3[k], real, imaginary, ref a3, ref b3);
            real ^= flipReal;
            imaginary ^= flipImaginary;
            nint other = k + leftPlane;
            AddReal(row0[other], imaginary, real, ref a0, ref b0);
            AddReal(row1[other], imaginary, real, ref a1, ref b1);
            AddReal(row2[other], imaginary, real, ref a2, ref b2);
            AddReal(row3[other], imaginary, real, ref a3, ref b3);
        }

        result->A0 = a0;
        result->B0 = b0;
        result->A1 = a1;
        result->B1 = b1;
        result->A2 = a2;
        result->B2 = b2;
        result->A3 = a3;
        result->B3 = b3;
    }
}

/// <summary>The four left-hand rows of a tile. Past the edge of a matrix, its last row is repeated.</summary>
internal readonly unsafe struct RowPointers(double* row0, double* row1, double* row2, double* row3)
{
    public const int Count = 4;

    public readonly double* Row0 = row0;
    public readonly double* Row1 = row1;
    public readonly double* Row2 = row2;
    public readonly double* Row3 = row3;

    [MethodImpl(Inline)]
    public static RowPointers Strided(double* first, nint stride, int count) =>
        count >= RowPointers.Count
            ? new RowPointers(first, first + stride, first + (2 * stride), first + (3 * stride))
            : new RowPointers(first, first + (Math.Min(1, count - 1) * stride), first + ((count - 1) * stride), first);
}
