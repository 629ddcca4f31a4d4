using System.Runtime.InteropServices;

[module: SkipLocalsInit]

namespace Qpt.Kernels.Cpu;

/// <summary>Terse names for the portable vector operations: AVX on x64, Neon on Arm64.</summary>
internal static unsafe class Simd
{
    /// <summary>Hot loops skip tiered compilation: a cold solve would be over before they were promoted.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>The length of a cache line, and of the widest vector.</summary>
    public const int LineBytes = 64;

    /// <summary>The runtime avoids 512 bits on Xeons whose clock they lower, but these loops gain even there.</summary>
    public static bool HasWide => System.Runtime.Intrinsics.X86.Avx512F.IsSupported;

    public static int WidestBits => 8 * (HasWide ? Wide<byte>.Lanes : Narrow<byte>.Lanes);

    public static int Lanes
    {
        [MethodImpl(Inline)]
        get => Vector<double>.Count;
    }

    /// <summary>Constant data lies in the assembly's image, so it never moves.</summary>
    private static ReadOnlySpan<long> Masks
    {
        [MethodImpl(Inline)]
        get => [-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];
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
    public static Vector<double> FirstLanes(int count) => Load(Mask<double>(Math.Clamp(count, 0, Lanes)));

    /// <inheritdoc cref="ILanes{TSelf, T}.Load(T*, int)"/>
    [MethodImpl(Inline)]
    public static Vector<double> Load(double* source, int count) =>
        Unsafe.BitCast<Narrow<double>, Vector<double>>(Narrow<double>.Load(source, count));

    /// <inheritdoc cref="ILanes{TSelf, T}.Store(T*, int)"/>
    [MethodImpl(Inline)]
    public static void Store(Vector<double> value, double* destination, int count) =>
        Unsafe.BitCast<Vector<double>, Narrow<double>>(value).Store(destination, count);

    /// <summary>A double as a float, or as itself.</summary>
    [MethodImpl(Inline)]
    public static T Round<T>(double number)
        where T : unmanaged => typeof(T) == typeof(double) ? (T)(object)number : (T)(object)(float)number;

    /// <summary>Memory that holds so many entries with all bits set, and then zeros to the end of any vector.</summary>
    [MethodImpl(Inline)]
    public static T* Mask<T>(int count)
        where T : unmanaged => (T*)((byte*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(Masks)) + LineBytes) - count;

    /// <summary>Loads the first lanes one by one, for processors that cannot mask a load.</summary>
    [MethodImpl(Inline)]
    public static TV LoadEach<TV, T>(T* source, int count)
        where TV : unmanaged
        where T : unmanaged
    {
        TV few = default;
        for (int lane = 0; lane < count; lane++)
            ((T*)&few)[lane] = source[lane];
        return few;
    }

    /// <summary>Likewise for a store.</summary>
    [MethodImpl(Inline)]
    public static void StoreEach<TV, T>(TV value, T* destination, int count)
        where TV : unmanaged
        where T : unmanaged
    {
        for (int lane = 0; lane < count; lane++)
            destination[lane] = ((T*)&value)[lane];
    }

    /// <summary>Stores value + keep·destination in at most so many lanes. What is not kept is not read.</summary>
    [MethodImpl(Inline)]
    public static void Accumulate<TV, T>(TV value, double keep, T* destination, int count)
        where TV : unmanaged, ILanes<TV, T>
        where T : unmanaged =>
        (keep == 0 ? value : TV.Fma(TV.All(keep), TV.Load(destination, count), value)).Store(destination, count);

    /// <summary>Likewise for one number.</summary>
    [MethodImpl(Inline)]
    public static void Accumulate<T>(T value, double keep, T* destination)
        where T : unmanaged, INumber<T> => *destination = keep == 0 ? value : value + (Round<T>(keep) * *destination);

    /// <summary>The next start of a cache line.</summary>
    [MethodImpl(Inline)]
    public static T* Aligned<T>(T* memory)
        where T : unmanaged => (T*)(((nint)memory + LineBytes - 1) & -LineBytes);

    [MethodImpl(Inline)]
    public static TV Clamp<TV>(TV value, TV low, TV high)
        where TV : unmanaged, ILanes<TV, double> => TV.Min(TV.Max(value, low), high);

    [MethodImpl(Inline)]
    public static int Blocks(int count, int size) => (count + size - 1) / size;
}
