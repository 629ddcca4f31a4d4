namespace Qpt.Kernels.Ilgpu;

/// <summary>A number of either precision, so that a kernel is written once for both.</summary>
/// <remarks>The runtime's generic arithmetic converts by testing types, which ILGPU cannot compile.</remarks>
internal interface IReal<T>
    where T : unmanaged, IReal<T>
{
    /// <summary>Just above the denormals. Added to a squared magnitude, it lets zero divide cleanly.</summary>
    static abstract T Tiny { get; }

    static abstract T Of(Factor factor);

    static abstract T Sqrt(T a);

    static abstract implicit operator T(double value);

    static abstract explicit operator double(T a);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator -(T a);

    static abstract bool operator <(T a, T b);

    static abstract bool operator >(T a, T b);
}

/// <summary>
/// A kernel's constant, in both precisions: a card whose doubles are slow is as slow to convert or compare them.
/// </summary>
internal readonly struct Factor(double value)
{
    public readonly double Precise = value;
    public readonly float Rounded = (float)value;
    private readonly int isZero = value == 0 ? 1 : 0;

    public bool IsZero => isZero != 0;

    public static implicit operator Factor(double value) => new(value);
}

internal readonly struct Real64(double value) : IReal<Real64>
{
    private readonly double value = value;

    public static Real64 Tiny => new(KernelMath.Tiny);

    public static Real64 Of(Factor factor) => new(factor.Precise);

    public static Real64 Sqrt(Real64 a) => new(Math.Sqrt(a.value));

    public static implicit operator Real64(double value) => new(value);

    public static explicit operator double(Real64 a) => a.value;

    public static Real64 operator +(Real64 a, Real64 b) => new(a.value + b.value);

    public static Real64 operator -(Real64 a, Real64 b) => new(a.value - b.value);

    public static Real64 operator *(Real64 a, Real64 b) => new(a.value * b.value);

    public static Real64 operator /(Real64 a, Real64 b) => new(a.value / b.value);

    public static Real64 operator -(Real64 a) => new(-a.value);

    public static bool operator <(Real64 a, Real64 b) => a.value < b.value;

    public static bool operator >(Real64 a, Real64 b) => a.value > b.value;
}

internal readonly struct Real32(float value) : IReal<Real32>
{
    private readonly float value = value;

    public static Real32 Tiny => new(1e-36f);

    public static Real32 Of(Factor factor) => new(factor.Rounded);

    public static Real32 Sqrt(Real32 a) => new(MathF.Sqrt(a.value));

    public static implicit operator Real32(double value) => new((float)value);

    public static explicit operator double(Real32 a) => a.value;

    public static Real32 operator +(Real32 a, Real32 b) => new(a.value + b.value);

    public static Real32 operator -(Real32 a, Real32 b) => new(a.value - b.value);

    public static Real32 operator *(Real32 a, Real32 b) => new(a.value * b.value);

    public static Real32 operator /(Real32 a, Real32 b) => new(a.value / b.value);

    public static Real32 operator -(Real32 a) => new(-a.value);

    public static bool operator <(Real32 a, Real32 b) => a.value < b.value;

    public static bool operator >(Real32 a, Real32 b) => a.value > b.value;
}
