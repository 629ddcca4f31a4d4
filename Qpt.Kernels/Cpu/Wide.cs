using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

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
    public static Wide FirstLanes(int count) =>
        new(Vector512.LessThan<double>(Vector512<double>.Indices, All(count).value));

    [MethodImpl(Simd.Inline)]
    public static Wide Fma(Wide a, Wide b, Wide c) => new(Vector512.MultiplyAddEstimate(a.value, b.value, c.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Min(Wide a, Wide b) => new(Vector512.MinNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Max(Wide a, Wide b) => new(Vector512.MaxNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Select(Wide mask, Wide a, Wide b) =>
        new(Vector512.ConditionalSelect(mask.value, a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide Sqrt(Wide a) => new(Vector512.Sqrt(a.value));

    [MethodImpl(Simd.Inline)]
    public static double Sum(Wide a) => Vector512.Sum(a.value);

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
}
