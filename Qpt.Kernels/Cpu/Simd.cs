using System.Numerics;
using System.Runtime.CompilerServices;

[module: SkipLocalsInit]

namespace Qpt.Kernels.Cpu;

/// <summary>Terse names for the portable vector operations: AVX on x64, Neon on Arm64.</summary>
internal static unsafe class Simd
{
    /// <summary>Hot loops skip tiered compilation: a cold solve would be over before they were promoted.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>The doubles in a cache line.</summary>
    public const int LineLength = 8;

    /// <summary>The runtime says no on processors that 512-bit instructions slow down.</summary>
    public static bool HasWide => System.Runtime.Intrinsics.Vector512.IsHardwareAccelerated;

    public static int Lanes
    {
        [MethodImpl(Inline)]
        get => Vector<double>.Count;
    }

    [MethodImpl(Inline)]
    public static Vector<double> Load(double* source) => Vector.Load(source);

    [MethodImpl(Inline)]
    public static Vector<double> All(double value) => new(value);

    /// <summary>a·b + c, fused where the processor can.</summary>
    [MethodImpl(Inline)]
    public static Vector<double> Fma(Vector<double> a, Vector<double> b, Vector<double> c) =>
        Vector.MultiplyAddEstimate(a, b, c);

    /// <summary>All bits set in the first <paramref name="count"/> lanes.</summary>
    [MethodImpl(Inline)]
    public static Vector<double> FirstLanes(int count) => Vector.LessThan<double>(Vector<double>.Indices, All(count));

    /// <summary>Loads at most <paramref name="count"/> lanes; the others are zero.</summary>
    [MethodImpl(Inline)]
    public static Vector<double> Load(double* source, int count) =>
        count >= Lanes ? Load(source) : LoadFew(source, count);

    /// <summary>Stores at most <paramref name="count"/> lanes.</summary>
    [MethodImpl(Inline)]
    public static void Store(Vector<double> value, double* destination, int count)
    {
        if (count >= Lanes)
        {
            value.Store(destination);
            return;
        }

        for (int lane = 0; lane < count; lane++)
            destination[lane] = value[lane];
    }

    /// <summary>Loads at most <paramref name="count"/> lanes; the others are zero.</summary>
    [MethodImpl(Inline)]
    public static TV Load<TV>(double* source, int count)
        where TV : unmanaged, ILanes<TV>
    => count >= TV.Lanes ? TV.Load(source) : TV.LoadFew(source, count);

    /// <summary>Stores at most <paramref name="count"/> lanes.</summary>
    [MethodImpl(Inline)]
    public static void Store<TV>(TV value, double* destination, int count)
        where TV : unmanaged, ILanes<TV>
    {
        if (count >= TV.Lanes)
            value.Store(destination);
        else
            value.StoreFew(destination, count);
    }

    /// <summary>Loads the first lanes one by one, for processors that cannot mask a load.</summary>
    [MethodImpl(Inline)]
    public static TV LoadEach<TV>(double* source, int count)
        where TV : unmanaged, ILanes<TV>
    {
        TV few = default;
        for (int lane = 0; lane < count; lane++)
            ((double*)&few)[lane] = source[lane];
        return few;
    }

    /// <summary>Likewise for a store.</summary>
    [MethodImpl(Inline)]
    public static void StoreEach<TV>(TV value, double* destination, int count)
        where TV : unmanaged, ILanes<TV>
    {
        for (int lane = 0; lane < count; lane++)
            destination[lane] = ((double*)&value)[lane];
    }

    /// <summary>Stores value + keep·destination in at most so many lanes. What is not kept is not read.</summary>
    [MethodImpl(Inline)]
    public static void Accumulate<TV>(TV value, double keep, double* destination, int count)
        where TV : unmanaged, ILanes<TV> =>
        Store(keep == 0 ? value : TV.Fma(TV.All(keep), Load<TV>(destination, count), value), destination, count);

    /// <summary>Likewise for one number.</summary>
    [MethodImpl(Inline)]
    public static void Accumulate(double value, double keep, double* destination) =>
        *destination = keep == 0 ? value : value + (keep * *destination);

    /// <summary>The next start of a cache line, which is less than <see cref="LineLength"/> doubles on.</summary>
    [MethodImpl(Inline)]
    public static double* Aligned(double* memory) => (double*)(((nint)memory + 63) & ~63);

    [MethodImpl(Inline)]
    public static TV Clamp<TV>(TV value, TV low, TV high)
        where TV : unmanaged, ILanes<TV> => TV.Min(TV.Max(value, low), high);

    [MethodImpl(Inline)]
    public static int Blocks(int count, int size) => (count + size - 1) / size;

    [MethodImpl(Inline)]
    private static Vector<double> LoadFew(double* source, int count)
    {
        var value = Vector<double>.Zero;
        for (int lane = 0; lane < count; lane++)
            value = Vector.ConditionalSelect(
                Vector.Equals<double>(Vector<double>.Indices, All(lane)),
                All(source[lane]),
                value
            );
        return value;
    }
}
