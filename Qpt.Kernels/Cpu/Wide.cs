using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Qpt.Kernels.Cpu;

/// <summary>A 512-bit vector. The runtime keeps the portable one at 256 bits even where these are faster.</summary>
internal readonly unsafe struct Wide : ILanes<Wide>
{
    private readonly Vector512<double> value;

    [MethodImpl(Simd.Inline)]
    private Wide(Vector512<double> value) => this.value = value;

    public static int Lanes
    {
        [MethodImpl(Simd.Inline)]
        get => Vector512<double>.Count;
    }

    [MethodImpl(Simd.Inline)]
    public static Wide All(double number) => new(Vector512.Create(number));

    [MethodImpl(Simd.Inline)]
    public static Wide Load(double* source) => new(Vector512.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Wide LoadFew(double* source, int count)
    {
#if NET10_0_OR_GREATER
        if (Avx512F.IsSupported)
            return new(Avx512F.MaskLoad(source, FirstLanes(count).value, default));
#endif
        return Simd.LoadEach<Wide>(source, count);
    }

    [MethodImpl(Simd.Inline)]
    public static Wide FirstLanes(int count) =>
        new(Vector512.LessThan<double>(Vector512<double>.Indices, All(count).value));

    [MethodImpl(Simd.Inline)]
    public static Wide Fma(Wide a, Wide b, Wide c) => new(Vector512.MultiplyAddEstimate(a.value, b.value, c.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Fms(Wide a, Wide b, Wide c) =>
        Avx512F.IsSupported ? new(Avx512F.FusedMultiplyAddNegated(a.value, b.value, c.value)) : Fma(-a, b, c);

    [MethodImpl(Simd.Inline)]
    public static Wide Min(Wide a, Wide b) => new(Vector512.MinNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Max(Wide a, Wide b) => new(Vector512.MaxNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Select(Wide mask, Wide a, Wide b) =>
        new(Vector512.ConditionalSelect(mask.value, a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Sqrt(Wide a) => new(Vector512.Sqrt(a.value));

    /// <summary>Adding halves takes a third of the instructions of the runtime's own sum.</summary>
    [MethodImpl(Simd.Inline)]
    public static double Sum(Wide a)
    {
        var half = a.value.GetLower() + a.value.GetUpper();
        return Vector128.Sum(half.GetLower() + half.GetUpper());
    }

    [MethodImpl(Simd.Inline)]
    public static Wide ShiftLeft(Wide a, int bits) => new((a.value.AsUInt64() << bits).AsDouble());

    [MethodImpl(Simd.Inline)]
    public static Wide ShiftRight(Wide a, int bits) => new((a.value.AsUInt64() >>> bits).AsDouble());

    [MethodImpl(Simd.Inline)]
    public static Wide operator +(Wide a, Wide b) => new(a.value + b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide operator -(Wide a, Wide b) => new(a.value - b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide operator *(Wide a, Wide b) => new(a.value * b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide operator /(Wide a, Wide b) => new(a.value / b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide operator &(Wide a, Wide b) => new(a.value & b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide operator ^(Wide a, Wide b) => new(a.value ^ b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide operator -(Wide a) => new(-a.value);

    [MethodImpl(Simd.Inline)]
    public static Wide operator *(Wide a, double b) => new(a.value * b);

    [MethodImpl(Simd.Inline)]
    public void Store(double* destination) => value.Store(destination);

    [MethodImpl(Simd.Inline)]
    public void StoreFew(double* destination, int count)
    {
#if NET10_0_OR_GREATER
        if (Avx512F.IsSupported)
        {
            Avx512F.MaskStore(destination, FirstLanes(count).value, value);
            return;
        }
#endif
        Simd.StoreEach(this, destination, count);
    }
}
