using static Qpt.Kernels.Cpu.Simd;
using static Qpt.Kernels.Cpu.Transcendentals;

namespace Qpt.Kernels.Cpu;

/// <summary>The loss that <see cref="RobustParameters"/> defines, with partial sums by chunk.</summary>
internal readonly unsafe struct RobustLossJob<TV>(in RobustRows rows, RobustParameters parameters, double* partials)
    : IChunkedJob
    where TV : unmanaged, ILanes<TV, double>
{
    private readonly double* means = CpuBuffer.Doubles(rows.Means);
    private readonly double* values = CpuBuffer.Doubles(rows.Values);
    private readonly double* shots = CpuBuffer.Doubles(rows.Shots);
    private readonly double* floors = CpuBuffer.Doubles(rows.Floors);
    private readonly double* slopes = CpuBuffer.Doubles(rows.Slopes);
    private readonly double* outliers = CpuBuffer.Doubles(rows.OutlierProbabilities);
    private readonly int length = rows.Values.Length;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        TV one = TV.All(1);

        TV losses = default,
            outlierCount = default,
            pearson = default,
            information = default;
        for (var (i, end) = Chunks.Range(chunk, length); i < end; i += TV.Lanes)
        {
            int count = end - i;
            var floor = TV.All(parameters.Floor) + TV.Load(floors + i, count);
            TV value = TV.Load(values + i, count);
            var present = TV.FirstLanes(count);
            var trials = TV.Select(present, TV.Load(shots + i, count), one) * parameters.Precision;
            var offset = floor + (TV.All(RobustParameters.PseudoCount) / trials);
            var span = one + offset + offset;
            var mean = Clamp(TV.Load(means + i, count), default, one);
            var inside = Clamp(value, default, one);
            TV hits = inside + offset;
            TV misses = one - inside + offset;
            TV meanHits = mean + offset;
            TV meanMisses = one - mean + offset;
            TV valueWeight = span / (hits * misses);
            TV meanWeight = one / (meanHits * meanMisses);

            // Outside [0, 1] the deviance continues as a parabola.
            TV residual = mean - value;
            TV innerResidual = mean - inside;
            var halfDeviance =
                trials
                * TV.Max(
                    default,
                    (hits * Log(hits * meanMisses * meanWeight))
                        + (misses * Log(misses * meanHits * meanWeight))
                        + (valueWeight * ((residual * residual) - (innerResidual * innerResidual)) * 0.5)
                );
            TV loss;
            TV weight;
            if (parameters.Odds == 0)
            {
                var root = TV.Sqrt(one + halfDeviance + halfDeviance);
                loss = root - one;
                weight = one / root;
            }
            else
            {
                var ratio =
                    TV.Sqrt(trials * valueWeight * (0.5 / Math.PI))
                    * parameters.Odds
                    * Exp(TV.Max(-halfDeviance, TV.All(RobustParameters.SmallestExponent)));
                loss = -Log(one + ratio);
                weight = ratio / (one + ratio);
            }

            weight &= present;
            var slope = weight * trials * ((innerResidual * span * meanWeight) + ((inside - value) * valueWeight));
            slope.Store(slopes + i, count);
            (one - weight).Store(outliers + i, count);
            losses += loss & present;
            outlierCount += (one - weight) & present;
            pearson = TV.Fma(weight * meanWeight, trials * span * residual * residual, pearson);
            information = TV.Fma(weight * meanWeight, (mean + floor) * (one - mean + floor), information);
        }

        double* sums = partials + (chunk * RobustSums.Count);
        sums[RobustSums.Loss] = TV.Sum(losses);
        sums[RobustSums.Outliers] = TV.Sum(outlierCount);
        sums[RobustSums.Pearson] = TV.Sum(pearson);
        sums[RobustSums.Information] = TV.Sum(information);
    }
}
