using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Qpt.Kernels.Cpu;

/// <summary>The portable vector: 256 bits with AVX, and 128 with Neon.</summary>
internal readonly unsafe struct Narrow : ILanes<Narrow>
{
    private readonly Vector<double> value;

    [MethodImpl(Simd.Inline)]
    private Narrow(Vector<double> value) => this.value = value;

    public static int Lanes
    {
        [MethodImpl(Simd.Inline)]
        get => Vector<double>.Count;
    }

    private static bool HasMasks
    {
        [MethodImpl(Simd.Inline)]
        get => Avx.IsSupported && Lanes == Vector256<double>.Count;
    }

    [MethodImpl(Simd.Inline)]
    public static Narrow All(double number) => new(new Vector<double>(number));

    [MethodImpl(Simd.Inline)]
    public static Narrow Load(double* source) => new(Vector.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Narrow LoadFew(double* source, int count) =>
        HasMasks
            ? new(Avx.MaskLoad(source, FirstLanes(count).value.AsVector256()).AsVector())
            : Simd.LoadEach<Narrow>(source, count);

    [MethodImpl(Simd.Inline)]
    public static Narrow FirstLanes(int count) =>
        new(Vector.LessThan<double>(Vector<double>.Indices, All(count).value));

    [MethodImpl(Simd.Inline)]
    public static Narrow Fma(Narrow a, Narrow b, Narrow c) =>
        new(Vector.MultiplyAddEstimate(a.value, b.value, c.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow Fms(Narrow a, Narrow b, Narrow c) => Fma(-a, b, c);

    [MethodImpl(Simd.Inline)]
    public static Narrow Min(Narrow a, Narrow b) => new(Vector.MinNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow Max(Narrow a, Narrow b) => new(Vector.MaxNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow Select(Narrow mask, Narrow a, Narrow b) =>
        new(Vector.ConditionalSelect(mask.value, a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow Sqrt(Narrow a) => new(Vector.SquareRoot(a.value));

    [MethodImpl(Simd.Inline)]
    public static double Sum(Narrow a) => Vector.Sum(a.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow ShiftLeft(Narrow a, int bits) =>
        new(Vector.AsVectorDouble(Vector.AsVectorUInt64(a.value) << bits));

    [MethodImpl(Simd.Inline)]
    public static Narrow ShiftRight(Narrow a, int bits) =>
        new(Vector.AsVectorDouble(Vector.AsVectorUInt64(a.value) >>> bits));

    [MethodImpl(Simd.Inline)]
    public static Narrow operator +(Narrow a, Narrow b) => new(a.value + b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow operator -(Narrow a, Narrow b) => new(a.value - b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow operator *(Narrow a, Narrow b) => new(a.value * b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow operator /(Narrow a, Narrow b) => new(a.value / b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow operator &(Narrow a, Narrow b) => new(a.value & b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow operator ^(Narrow a, Narrow b) => new(a.value ^ b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow operator -(Narrow a) => new(-a.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow operator *(Narrow a, double b) => new(a.value * b);

    [MethodImpl(Simd.Inline)]
    public void Store(double* destination) => value.Store(destination);

    [MethodImpl(Simd.Inline)]
    public void StoreFew(double* destination, int count)
    {
        if (HasMasks)
            Avx.MaskStore(destination, FirstLanes(count).value.AsVector256(), value.AsVector256());
        else
            Simd.StoreEach(this, destination, count);
    }
}
