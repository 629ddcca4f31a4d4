namespace Qpt.Kernels.Cpu;

/// <summary>
/// The logarithm and the exponential without branches for special values, which the losses never meet.
/// </summary>
internal static class Transcendentals
{
    /// <summary>Within this, e to a power is a normal number.</summary>
    public const double LargestExponent = 700;

    private const double LogOfTwo = 0.6931471805599453;
    private const double RootOfTwo = 1.4142135623730951;
    private const int MantissaBits = 52;
    private const double ExponentBias = 1023;

    /// <summary>In a sum with 2⁵², a small whole number stands in the lowest bits.</summary>
    private const double Integers = 4503599627370496;

    /// <summary>For a positive normal number, from the series of artanh on a mantissa near 1.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static TV Log<TV>(TV value)
        where TV : unmanaged, ILanes<TV, double>
    {
        var biased = TV.ShiftRight(value * RootOfTwo, MantissaBits);
        var power = TV.ShiftLeft(biased, MantissaBits);
        var exponent = (biased ^ TV.All(Integers)) - TV.All(Integers + ExponentBias);
        var ratio = (value - power) / (value + power);
        var square = ratio * ratio;
        var fourth = square * square;

        // Two chains of half the length keep both multipliers busy.
        var even = Horner(fourth, TV.All(1.0 / 17), 1.0 / 13, 1.0 / 9, 1.0 / 5, 1);
        var odd = Horner(fourth, TV.All(1.0 / 19), 1.0 / 15, 1.0 / 11, 1.0 / 7, 1.0 / 3);
        return TV.Fma(exponent, TV.All(LogOfTwo), (ratio + ratio) * TV.Fma(odd, square, even));
    }

    /// <summary>As <see cref="Function.Exponential"/> defines it.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static TV Exp<TV>(TV value)
        where TV : unmanaged, ILanes<TV, double>
    {
        value = Simd.Clamp(value, TV.All(-LargestExponent), TV.All(LargestExponent));
        var biased = TV.Fma(value, TV.All(1 / LogOfTwo), TV.All(Integers + ExponentBias));
        var rest = TV.Fma(biased - TV.All(Integers + ExponentBias), TV.All(-LogOfTwo), value);
        var high = Horner(rest, TV.All(1.0 / 479001600), 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320);
        var middle = Horner(rest, high, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24);
        return Horner(rest, middle, 1.0 / 6, 0.5, 1, 1) * TV.ShiftLeft(biased, MantissaBits);
    }

    [MethodImpl(Simd.Inline)]
    private static TV Horner<TV>(TV x, TV sum, double a, double b, double c, double d)
        where TV : unmanaged, ILanes<TV, double>
    {
        sum = TV.Fma(TV.Fma(sum, x, TV.All(a)), x, TV.All(b));
        return TV.Fma(TV.Fma(sum, x, TV.All(c)), x, TV.All(d));
    }
}
