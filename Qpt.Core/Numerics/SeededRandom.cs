using System.Runtime.CompilerServices;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Qpt.Numerics;

/// <summary>
/// What a stream of random numbers is for. Streams of one seed are independent, so a fit never replays its data's
/// draws.
/// </summary>
internal enum Purpose
{
    Gate,
    Settings,
    Shots,
    Corruption,
    Starts,
    Chains,
    Isometry,
    Pulses,
}

/// <summary>The streams of <see cref="Purpose.Starts"/> other than the starts' own, which count up from zero.</summary>
internal static class StartStream
{
    public const int Climbs = -1;
    public const int Refits = -2;
    public const int Stages = -4;
    public const int HiddenColumn = -3;
}

/// <summary>Random numbers that depend only on a seed, a purpose and an index.</summary>
internal sealed class SeededRandom(int seed, Purpose purpose, int index = 0)
{
    /// <summary>Above this variance a binomial differs from a rounded normal by less than any test could see.</summary>
    private const double NormalVariance = 1e5;

    private readonly Xoshiro256StarStar source = new(
        (int)Mix(Mix(Mix((ulong)seed) + (ulong)purpose) + (ulong)index),
        threadSafe: false
    );

    public double Uniform() => source.NextDouble();

    public int Below(int limit) => (int)(Uniform() * limit);

    public double Gaussian() => Normal.Sample(source, 0, 1);

    public double Beta(double a, double b) => MathNet.Numerics.Distributions.Beta.Sample(source, a, b);

    public HostMatrix Gaussian(int rows, int columns)
    {
        var matrix = new HostMatrix(rows, columns);
        foreach (ref double entry in matrix.Data.AsSpan())
            entry = Gaussian();
        return matrix;
    }

    /// <summary>Fills with standard normals, two from each point in the unit disc.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FillGaussian(Span<double> destination)
    {
        for (int index = 0; index < destination.Length;)
        {
            double x = (2 * Uniform()) - 1;
            double y = (2 * Uniform()) - 1;
            double square = (x * x) + (y * y);
            if (square is 0 or >= 1)
                continue;
            double scale = Math.Sqrt(-2 * Math.Log(square) / square);
            destination[index++] = scale * x;
            if (index < destination.Length)
                destination[index++] = scale * y;
        }
    }

    /// <summary>
    /// Distinct numbers below <paramref name="total"/>, in random order, by a shuffle that stores only what it moves.
    /// </summary>
    public long[] Distinct(int count, long total)
    {
        var moved = new Dictionary<long, long>();
        var chosen = new long[count];
        for (int place = 0; place < count; place++)
        {
            long pick = place + (long)(Uniform() * (total - place));
            chosen[place] = moved.GetValueOrDefault(pick, pick);
            moved[pick] = moved.GetValueOrDefault(place, place);
        }

        return chosen;
    }

    /// <summary>
    /// A binomial draw by inversion outward from the mode. Math.NET's flips every coin, which would dominate a
    /// simulation.
    /// </summary>
    public double Binomial(double trials, double probability)
    {
        if (probability <= 0 || probability >= 1)
            return probability <= 0 ? 0 : trials;
        if (probability > 0.5)
            return trials - Binomial(trials, 1 - probability);
        double variance = trials * probability * (1 - probability);
        double odds = probability / (1 - probability);
        if (variance > NormalVariance)
            return Math.Round((trials * probability) + (Math.Sqrt(variance) * Gaussian()));

        double mode = Math.Floor((trials + 1) * probability);
        double logarithm = (trials - mode) * double.LogP1(-probability);

        // With very many trials the difference of two log-factorials loses all its digits, so sum the terms.
        logarithm +=
            trials < int.MaxValue
                ? SpecialFunctions.BinomialLn((int)trials, (int)mode) + (mode * Math.Log(probability))
                : Enumerable.Range(0, (int)mode).Sum(k => Math.Log((trials - k) * probability / (k + 1)));
        double above = Math.Exp(logarithm);
        double below = above;
        double rest = Uniform() - above;
        for (double high = mode, low = mode; rest > 0 && above + below > 1e-18; high++, low--)
        {
            above *= Math.Max(trials - high, 0) / (high + 1) * odds;
            if ((rest -= above) <= 0)
                return high + 1;
            below *= Math.Max(low, 0) / (trials - low + 1) / odds;
            if ((rest -= below) <= 0)
                return low - 1;
        }

        return mode;
    }

    /// <summary>SplitMix64's finaliser, which sends neighbouring numbers far apart.</summary>
    private static ulong Mix(ulong value)
    {
        value += 0x9E3779B97F4A7C15;
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
