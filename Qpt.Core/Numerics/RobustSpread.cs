using MathNet.Numerics.Statistics;

namespace Qpt.Numerics;

/// <summary>The size of most of some numbers, whatever the largest are.</summary>
internal static class RobustSpread
{
    /// <summary>The upper quartile of |z| for a unit normal z.</summary>
    private const double QuartileOfNormal = 1.15;

    /// <summary>The size that three quarters of them stay within; zero if there are none.</summary>
    public static double UpperQuartile(double[] values) =>
        values.Length == 0 ? 0 : Statistics.OrderStatistic(values.Select(Math.Abs), 1 + (values.Length * 3 / 4));

    /// <summary>
    /// A standard deviation. The median would give too small a one where a fit meets many rows exactly.
    /// </summary>
    public static double Deviation(double[] residuals) => UpperQuartile(residuals) / QuartileOfNormal;
}
