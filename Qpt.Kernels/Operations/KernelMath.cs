using ILGPU;
using Qpt.Kernels.Cpu;

namespace Qpt.Kernels;

/// <summary>
/// Functions from plain arithmetic. In PTX the library's own leave calls that need LibDevice, which some drivers break.
/// </summary>
internal static class KernelMath
{
    /// <summary>Added to a squared magnitude so that zero divides cleanly.</summary>
    public const double Tiny = 1e-300;

    /// <summary>A smaller share would leave errors above 1e-10.</summary>
    private const double SmallestPivot = 1e-5;

    private const double LogOfTwo = 0.6931471805599453;
    private const int ExponentBias = 1023;
    private const int MantissaBits = 52;

    public static int Min(int a, int b) => a < b ? a : b;

    public static double Max(double a, double b) => a > b ? a : b;

    public static double Clamp(double value, double low, double high) =>
        value < low ? low
        : value > high ? high
        : value;

    /// <summary>One over a pivot of an elimination; NaN if it has lost too many digits of its diagonal entry.</summary>
    public static double OverPivot(double pivot, double diagonal) =>
        pivot > SmallestPivot * diagonal ? 1 / pivot : double.NaN;

    /// <summary>The logarithm of a positive normal number, from the series of artanh on a mantissa near 1.</summary>
    public static double Log(double value)
    {
        int exponent = (int)(Interop.FloatAsInt(value * 1.4142135623730951) >> MantissaBits) - ExponentBias;
        double mantissa = value * PowerOfTwo(-exponent);
        double ratio = (mantissa - 1) / (mantissa + 1);
        double square = ratio * ratio;
        double high =
            (1.0 / 13) + (square * ((1.0 / 15) + (square * ((1.0 / 17) + (square * ((1.0 / 19) + (square / 21)))))));
        double series =
            1
            + (
                square
                * (
                    (1.0 / 3)
                    + (
                        square
                        * (
                            (1.0 / 5)
                            + (
                                square
                                * ((1.0 / 7) + (square * ((1.0 / 9) + (square * ((1.0 / 11) + (square * high))))))
                            )
                        )
                    )
                )
            );
        return (exponent * LogOfTwo) + (2 * ratio * series);
    }

    /// <summary>From the bits, because comparisons with NaN differ between back ends.</summary>
    public static bool IsFinite(double value) => ((Interop.FloatAsInt(value) >> MantissaBits) & 0x7FF) != 0x7FF;

    /// <summary>The exponential, as <see cref="Function.Exponential"/> defines it.</summary>
    public static double Exp(double value)
    {
        value = Clamp(value, -Transcendentals.LargestExponent, Transcendentals.LargestExponent);
        int exponent = (int)((value / LogOfTwo) + ExponentBias + 0.5) - ExponentBias;
        double rest = value - (exponent * LogOfTwo);
        double sum = 1;
        for (int term = 13; term > 0; term--)
            sum = 1 + (sum * rest / term);
        return sum * PowerOfTwo(exponent);
    }

    /// <summary>The sine, from its series within a quarter turn of zero.</summary>
    public static double Sin(double value)
    {
        double halfTurns = value / Math.PI;
        int nearest = (int)(halfTurns < 0 ? halfTurns - 0.5 : halfTurns + 0.5);
        double rest = value - (nearest * Math.PI);
        double sum = 1;
        for (int power = 23; power > 1; power -= 2)
            sum = 1 - (sum * rest * rest / (power * (power - 1)));
        return (1 - (2 * (nearest & 1))) * rest * sum;
    }

    private static double PowerOfTwo(int exponent) =>
        Interop.IntAsFloat((ulong)(exponent + ExponentBias) << MantissaBits);
}
