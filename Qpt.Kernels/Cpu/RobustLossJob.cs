using System.Numerics;
using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>The loss that <see cref="RobustParameters"/> defines, with partial sums by chunk.</summary>
internal readonly unsafe struct RobustLossJob(in RobustRows rows, RobustParameters parameters, double* partials)
    : IChunkedJob
{
    private readonly double* means = CpuBuffer.Doubles(rows.Means);
    private readonly double* values = CpuBuffer.Doubles(rows.Values);
    private readonly double* shots = CpuBuffer.Doubles(rows.Shots);
    private readonly double* slopes = CpuBuffer.Doubles(rows.Slopes);
    private readonly double* outliers = CpuBuffer.Doubles(rows.OutlierProbabilities);
    private readonly int length = rows.Values.Length;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        Vector<double> one = Vector<double>.One;
        Vector<double> floor = All(parameters.Floor);
        Vector<double> losses = default,
            outlierCount = default,
            pearson = default,
            information = default;
        for (var (i, end) = Chunks.Range(chunk, length); i < end; i += Lanes)
        {
            int count = end - i;
            Vector<double> value = Load(values + i, count);
            var present = FirstLanes(count);
            var trials = Vector.ConditionalSelect(present, Load(shots + i, count), one) * parameters.Precision;
            var offset = floor + (All(RobustParameters.PseudoCount) / trials);
            var span = one + offset + offset;
            var mean = Vector.ClampNative(Load(means + i, count), default, one);
            var inside = Vector.ClampNative(value, default, one);
            Vector<double> hits = inside + offset;
            Vector<double> misses = one - inside + offset;
            Vector<double> meanHits = mean + offset;
            Vector<double> meanMisses = one - mean + offset;
            Vector<double> valueWeight = span / (hits * misses);
            Vector<double> meanWeight = one / (meanHits * meanMisses);

            // Outside [0, 1] the deviance continues as a parabola.
            Vector<double> residual = mean - value;
            Vector<double> innerResidual = mean - inside;
            var halfDeviance =
                trials
                * Vector.MaxNative(
                    default,
                    (hits * Log(hits * meanMisses * meanWeight))
                        + (misses * Log(misses * meanHits * meanWeight))
                        + (valueWeight * ((residual * residual) - (innerResidual * innerResidual)) * 0.5)
                );
            Vector<double> loss;
            Vector<double> weight;
            if (parameters.Odds == 0)
            {
                var root = Vector.SquareRoot(one + halfDeviance + halfDeviance);
                loss = root - one;
                weight = one / root;
            }
            else
            {
                var ratio =
                    Vector.SquareRoot(trials * valueWeight * (0.5 / Math.PI))
                    * parameters.Odds
                    * Exp(Vector.MaxNative(-halfDeviance, All(RobustParameters.SmallestExponent)));
                loss = -Log(one + ratio);
                weight = ratio / (one + ratio);
            }

            weight &= present;
            var slope = weight * trials * ((innerResidual * span * meanWeight) + ((inside - value) * valueWeight));
            Store(slope, slopes + i, count);
            Store(one - weight, outliers + i, count);
            losses += loss & present;
            outlierCount += (one - weight) & present;
            pearson = Fma(weight * meanWeight, trials * span * residual * residual, pearson);
            information = Fma(weight * meanWeight, (mean + floor) * (one - mean + floor), information);
        }

        double* sums = partials + (chunk * RobustSums.Count);
        sums[RobustSums.Loss] = Vector.Sum(losses);
        sums[RobustSums.Outliers] = Vector.Sum(outlierCount);
        sums[RobustSums.Pearson] = Vector.Sum(pearson);
        sums[RobustSums.Information] = Vector.Sum(information);
    }

    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static Vector<double> Log(Vector<double> value) => Vector.Log(value);

    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static Vector<double> Exp(Vector<double> value) => Vector.Exp(value);
}
