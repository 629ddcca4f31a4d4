using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Qpt.Kernels.Cpu;

/// <summary>The portable vector: 256 bits with AVX, and 128 with Neon.</summary>
internal readonly unsafe struct Narrow<T> : ILanes<Narrow<T>, T>
    where T : unmanaged
{
    private readonly Vector<T> value;

    [MethodImpl(Simd.Inline)]
    private Narrow(Vector<T> value) => this.value = value;

    public static int Lanes
    {
        [MethodImpl(Simd.Inline)]
        get => Vector<T>.Count;
    }

    private static bool HasAvx
    {
        [MethodImpl(Simd.Inline)]
        get => Avx.IsSupported && Lanes == Vector256<T>.Count;
    }

    private Vector<double> Doubles
    {
        [MethodImpl(Simd.Inline)]
        get => value.As<T, double>();
    }

    private Vector<float> Floats
    {
        [MethodImpl(Simd.Inline)]
        get => value.As<T, float>();
    }

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> All(double number) => new(new Vector<T>(Simd.Round<T>(number)));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Broadcast(T* source) => new(new Vector<T>(*source));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Load(T* source) => new(Vector.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Load(T* source, int count)
    {
        if (count >= Lanes)
            return Load(source);
        return HasAvx
            ? new(Avx.MaskLoad((float*)source, FirstLanes(count).Floats.AsVector256()).AsVector().As<float, T>())
            : Simd.LoadEach<Narrow<T>, T>(source, count);
    }

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> FirstLanes(int count) => Load(Simd.Mask<T>(Math.Clamp(count, 0, Lanes)));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Fma(Narrow<T> a, Narrow<T> b, Narrow<T> c) =>
        typeof(T) == typeof(double)
            ? new(Vector.MultiplyAddEstimate(a.Doubles, b.Doubles, c.Doubles).As<double, T>())
            : new(Vector.MultiplyAddEstimate(a.Floats, b.Floats, c.Floats).As<float, T>());

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Fms(Narrow<T> a, Narrow<T> b, Narrow<T> c) => Fma(-a, b, c);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Min(Narrow<T> a, Narrow<T> b) => new(Vector.MinNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Max(Narrow<T> a, Narrow<T> b) => new(Vector.MaxNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Select(Narrow<T> mask, Narrow<T> a, Narrow<T> b) =>
        new(Vector.ConditionalSelect(mask.value, a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Sqrt(Narrow<T> a) => new(Vector.SquareRoot(a.value));

    [MethodImpl(Simd.Inline)]
    public static T Sum(Narrow<T> a)
    {
        if (!HasAvx)
            return Vector.Sum(a.value);
        var whole = a.value.AsVector256();
        return Vector128.Sum(whole.GetLower() + whole.GetUpper());
    }

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> ShiftLeft(Narrow<T> a, int bits) => new((a.value.As<T, ulong>() << bits).As<ulong, T>());

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> ShiftRight(Narrow<T> a, int bits) => new((a.value.As<T, ulong>() >>> bits).As<ulong, T>());

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator +(Narrow<T> a, Narrow<T> b) => new(a.value + b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator -(Narrow<T> a, Narrow<T> b) => new(a.value - b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator *(Narrow<T> a, Narrow<T> b) => new(a.value * b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator /(Narrow<T> a, Narrow<T> b) => new(a.value / b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator &(Narrow<T> a, Narrow<T> b) => new(a.value & b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator ^(Narrow<T> a, Narrow<T> b) => new(a.value ^ b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator -(Narrow<T> a) => new(-a.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator *(Narrow<T> a, double b) => a * All(b);

    [MethodImpl(Simd.Inline)]
    public void Store(T* destination) => value.Store(destination);

    [MethodImpl(Simd.Inline)]
    public void Store(T* destination, int count)
    {
        if (count >= Lanes)
            Store(destination);
        else if (HasAvx)
            Avx.MaskStore((float*)destination, FirstLanes(count).Floats.AsVector256(), Floats.AsVector256());
        else
            Simd.StoreEach(this, destination, count);
    }
}
