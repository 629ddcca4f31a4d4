using System.Numerics;
using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>The loss that <see cref="RobustParameters"/> defines, with partial sums by chunk.</summary>
internal readonly unsafe struct RobustLossJob(in RobustRows rows, RobustParameters parameters, double* partials) : IChunkedJob
{
    private readonly double* predictions = CpuBuffer.Doubles(rows.Predictions), backgrounds = CpuBuffer.Doubles(rows.Backgrounds);
    private readonly double* values = CpuBuffer.Doubles(rows.Values), shots = CpuBuffer.Doubles(rows.Shots);
    private readonly double* slopes = CpuBuffer.Doubles(rows.Slopes), outliers = CpuBuffer.Doubles(rows.OutlierProbabilities);
    private readonly int length = rows.Values.Length;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        Vector<double> one = Vector<double>.One, floor = All(parameters.Floor);
        Vector<double> losses = default, gainSlope = default, backgroundSlope = default, outlierCount = default, pearson = default, information = default;
        for (var (i, end) = Chunks.Range(chunk, length); i < end; i += Lanes)
        {
            int count = end - i;
            Vector<double> prediction = Load(predictions + i, count), background = Load(backgrounds + i, count), value = Load(values + i, count);
            var present = FirstLanes(count);
            var trials = Vector.ConditionalSelect(present, Load(shots + i, count), one) * parameters.Precision;
            var offset = floor + (All(RobustParameters.PseudoCount) / trials);
            var span = one + offset + offset;
            var mean = Vector.ClampNative(Fma(All(parameters.Gain), prediction, Fma(All(parameters.Background), background, All(parameters.Shift))), default, one);
            var inside = Vector.ClampNative(value, default, one);
            Vector<double> hits = inside + offset, misses = one - inside + offset, meanHits = mean + offset, meanMisses = one - mean + offset;
            Vector<double> valueWeight = span / (hits * misses), meanWeight = one / (meanHits * meanMisses);

            // Outside [0, 1] the deviance continues as a parabola.
            Vector<double> residual = mean - value, innerResidual = mean - inside;
            var halfDeviance = trials * Vector.MaxNative(default, (hits * Log(hits * meanMisses * meanWeight)) + (misses * Log(misses * meanHits * meanWeight))
                + (valueWeight * ((residual * residual) - (innerResidual * innerResidual)) * 0.5));
            Vector<double> loss, weight;
            if (parameters.Odds == 0)
            {
                var root = Vector.SquareRoot(one + halfDeviance + halfDeviance);
                (loss, weight) = (root - one, one / root);
            }
            else
            {
                var ratio = Vector.SquareRoot(trials * valueWeight * (0.5 / Math.PI)) * parameters.Odds
                    * Exp(Vector.MaxNative(-halfDeviance, All(RobustParameters.SmallestExponent)));
                (loss, weight) = (-Log(one + ratio), ratio / (one + ratio));
            }

            weight &= present;
            var slope = weight * trials * ((innerResidual * span * meanWeight) + ((inside - value) * valueWeight));
            Store(slope, slopes + i, count);
            Store(one - weight, outliers + i, count);
            losses += loss & present;
            gainSlope = Fma(slope, prediction, gainSlope);
            backgroundSlope = Fma(slope, background, backgroundSlope);
            outlierCount += (one - weight) & present;
            pearson = Fma(weight * meanWeight, trials * span * residual * residual, pearson);
            information = Fma(weight * meanWeight, (mean + floor) * (one - mean + floor), information);
        }

        double* sums = partials + (chunk * RobustSums.Count);
        sums[RobustSums.Loss] = Vector.Sum(losses);
        sums[RobustSums.GainSlope] = Vector.Sum(gainSlope);
        sums[RobustSums.BackgroundSlope] = Vector.Sum(backgroundSlope);
        sums[RobustSums.Outliers] = Vector.Sum(outlierCount);
        sums[RobustSums.Pearson] = Vector.Sum(pearson);
        sums[RobustSums.Information] = Vector.Sum(information);
    }

    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static Vector<double> Log(Vector<double> value) => Vector.Log(value);

    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static Vector<double> Exp(Vector<double> value) => Vector.Exp(value);
}
