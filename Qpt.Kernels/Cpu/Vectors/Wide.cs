using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Qpt.Kernels.Cpu;

/// <summary>A 512-bit vector. The runtime keeps the portable one at 256 bits even where these are faster.</summary>
internal readonly unsafe struct Wide<T> : ILanes<Wide<T>, T>
    where T : unmanaged
{
    private readonly Vector512<T> value;

    [MethodImpl(Simd.Inline)]
    private Wide(Vector512<T> value) => this.value = value;

    public static int Lanes
    {
        [MethodImpl(Simd.Inline)]
        get => Vector512<T>.Count;
    }

    private Vector512<double> Doubles
    {
        [MethodImpl(Simd.Inline)]
        get => value.AsDouble();
    }

    private Vector512<float> Floats
    {
        [MethodImpl(Simd.Inline)]
        get => value.AsSingle();
    }

    [MethodImpl(Simd.Inline)]
    public static Wide<T> All(double number) => new(Vector512.Create(Simd.Round<T>(number)));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Broadcast(T* source) => new(Vector512.Create(*source));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Load(T* source) => new(Vector512.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Load(T* source, int count)
    {
        if (count >= Lanes)
            return Load(source);
#if NET10_0_OR_GREATER
        if (Avx512F.IsSupported)
            return new(Avx512F.MaskLoad((float*)source, FirstLanes(count).Floats, default).As<float, T>());
#endif
        return Simd.LoadEach<Wide<T>, T>(source, count);
    }

    [MethodImpl(Simd.Inline)]
    public static Wide<T> FirstLanes(int count) => Load(Simd.Mask<T>(Math.Clamp(count, 0, Lanes)));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Fma(Wide<T> a, Wide<T> b, Wide<T> c) =>
        typeof(T) == typeof(double)
            ? new(Vector512.MultiplyAddEstimate(a.Doubles, b.Doubles, c.Doubles).As<double, T>())
            : new(Vector512.MultiplyAddEstimate(a.Floats, b.Floats, c.Floats).As<float, T>());

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Fms(Wide<T> a, Wide<T> b, Wide<T> c)
    {
        if (!Avx512F.IsSupported)
            return Fma(-a, b, c);
        return typeof(T) == typeof(double)
            ? new(Avx512F.FusedMultiplyAddNegated(a.Doubles, b.Doubles, c.Doubles).As<double, T>())
            : new(Avx512F.FusedMultiplyAddNegated(a.Floats, b.Floats, c.Floats).As<float, T>());
    }

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Min(Wide<T> a, Wide<T> b) => new(Vector512.MinNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Max(Wide<T> a, Wide<T> b) => new(Vector512.MaxNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Select(Wide<T> mask, Wide<T> a, Wide<T> b) =>
        new(Vector512.ConditionalSelect(mask.value, a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Sqrt(Wide<T> a) => new(Vector512.Sqrt(a.value));

    /// <summary>Adding halves takes a third of the instructions of the runtime's own sum.</summary>
    [MethodImpl(Simd.Inline)]
    public static T Sum(Wide<T> a)
    {
        var half = a.value.GetLower() + a.value.GetUpper();
        return Vector128.Sum(half.GetLower() + half.GetUpper());
    }

    [MethodImpl(Simd.Inline)]
    public static Wide<T> ShiftLeft(Wide<T> a, int bits) => new((a.value.As<T, ulong>() << bits).As<ulong, T>());

    [MethodImpl(Simd.Inline)]
    public static Wide<T> ShiftRight(Wide<T> a, int bits) => new((a.value.As<T, ulong>() >>> bits).As<ulong, T>());

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator +(Wide<T> a, Wide<T> b) => new(a.value + b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator -(Wide<T> a, Wide<T> b) => new(a.value - b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator *(Wide<T> a, Wide<T> b) => new(a.value * b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator /(Wide<T> a, Wide<T> b) => new(a.value / b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator &(Wide<T> a, Wide<T> b) => new(a.value & b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator ^(Wide<T> a, Wide<T> b) => new(a.value ^ b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator -(Wide<T> a) => new(-a.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator *(Wide<T> a, double b) => a * All(b);

    [MethodImpl(Simd.Inline)]
    public void Store(T* destination) => value.Store(destination);

    [MethodImpl(Simd.Inline)]
    public void Store(T* destination, int count)
    {
        if (count >= Lanes)
            Store(destination);
#if NET10_0_OR_GREATER
        else if (Avx512F.IsSupported)
            Avx512F.MaskStore((float*)destination, FirstLanes(count).Floats, Floats);
#endif
        else
            Simd.StoreEach(this, destination, count);
    }
}
