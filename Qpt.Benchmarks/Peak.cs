using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Qpt.Benchmarks;

/// <summary>
/// The most that one core does with the portable vector type: independent multiply-adds in registers.
/// </summary>
internal static class Peak
{
    private const int Steps = 20_000_000;
    private const int Chains = 10;

    /// <summary>In Gflop/s.</summary>
    public static double OneCore { get; } = Enumerable.Range(1, 5).Max(Measure);

    private static double Measure(int seed)
    {
        long start = Stopwatch.GetTimestamp();
        double total = MultiplyAndAdd(seed);

        // Using the sum keeps the compiler from dropping the loop.
        return 2.0
            * Steps
            * Chains
            * Vector<double>.Count
            * Math.Sign(total)
            / Stopwatch.GetElapsedTime(start).TotalNanoseconds;
    }

    /// <summary>
    /// Apart from the clock, because a call in the same method would push the sums out of their registers.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static double MultiplyAndAdd(int seed)
    {
        Vector<double> x = new(1e-9 * seed);
        Vector<double> a = x;
        Vector<double> b = 2 * x;
        Vector<double> c = 3 * x;
        Vector<double> d = 4 * x;
        Vector<double> e = 5 * x;
        Vector<double> f = 6 * x;
        Vector<double> g = 7 * x;
        Vector<double> h = 8 * x;
        Vector<double> i = 9 * x;
        Vector<double> j = 10 * x;
        for (int step = 0; step < Steps; step++)
        {
            a = Vector.MultiplyAddEstimate(x, x, a);
            b = Vector.MultiplyAddEstimate(x, x, b);
            c = Vector.MultiplyAddEstimate(x, x, c);
            d = Vector.MultiplyAddEstimate(x, x, d);
            e = Vector.MultiplyAddEstimate(x, x, e);
            f = Vector.MultiplyAddEstimate(x, x, f);
            g = Vector.MultiplyAddEstimate(x, x, g);
            h = Vector.MultiplyAddEstimate(x, x, h);
            i = Vector.MultiplyAddEstimate(x, x, i);
            j = Vector.MultiplyAddEstimate(x, x, j);
        }

        return (a + b + c + d + e + f + g + h + i + j)[0];
    }
}
