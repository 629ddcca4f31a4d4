using static Qpt.Kernels.Cpu.Simd;
using static Qpt.Kernels.Cpu.Transcendentals;

namespace Qpt.Kernels.Cpu;

/// <summary>The loss that <see cref="CircuitParameters"/> defines, with a circuit in each lane.</summary>
internal readonly unsafe struct CircuitLossJob<TV>(in CircuitRows rows, CircuitParameters parameters, double* partials)
    : IChunkedJob
    where TV : unmanaged, ILanes<TV, double>
{
    private readonly double* means = CpuBuffer.Doubles(rows.Means);
    private readonly double* values = CpuBuffer.Doubles(rows.Values);
    private readonly double* shots = CpuBuffer.Doubles(rows.Shots);
    private readonly double* logOdds = CpuBuffer.Doubles(rows.LogOdds);
    private readonly double* slopes = CpuBuffer.Doubles(rows.Slopes);
    private readonly double* outliers = CpuBuffer.Doubles(rows.OutlierProbabilities);
    private readonly int circuits = rows.Circuits;
    private readonly int outcomes = rows.Outcomes;

    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        double* sums = partials + (chunk * RobustSums.Count);
        new Span<double>(sums, RobustSums.Count).Clear();
        Outcome* each = stackalloc Outcome[outcomes];
        int end = Math.Min((chunk + 1) * Chunks.Circuits, circuits);
        for (int first = chunk * Chunks.Circuits; first < end; first += TV.Lanes)
        {
            int count = end - first;
            var trials =
                TV.Select(TV.FirstLanes(count), TV.Load(shots + first, count), TV.All(1)) * parameters.Precision;
            Weigh(first, count, Compare(first, count, trials, each), each, sums);
        }
    }

    /// <summary>Compares each outcome with its mean; returns half the circuit's deviance.</summary>
    [MethodImpl(Hot)]
    private TV Compare(int first, int count, TV trials, Outcome* each)
    {
        var offset = TV.All(RobustParameters.PseudoCount) / trials;
        var total = TV.Fma(offset, TV.All(outcomes), TV.All(1));
        TV halfDeviance = default;
        for (int index = first, end = first + (outcomes * circuits); index < end; index += circuits, each++)
        {
            var value = TV.Load(values + index, count) + offset;
            var bare = Clamp(TV.Load(means + index, count), default, TV.All(1));
            var mean = bare + offset;
            var inverse = TV.All(1) / mean;
            var ratio = value * inverse;
            var otherRatio = (total - value) / (total - mean);
            var own = value * Log(ratio);
            halfDeviance += own + mean - value;
            each->HalfDeviance = trials * TV.Fma(total - value, Log(otherRatio), own);
            each->Odds = TV.Sqrt(value * (total - value) / (trials * total) * (2 * Math.PI)) * parameters.OutcomeOdds;
            each->Slope = trials * (TV.All(1) - ratio);
            each->OwnSlope = trials * (otherRatio - ratio);
            each->Pearson = each->Slope * (mean - value);
            each->Information = bare * (TV.All(1) - bare) * inverse;
        }

        return trials * halfDeviance;
    }

    /// <summary>
    /// Shares the circuit among its explanations. Weights are taken relative to the largest, which could overflow.
    /// </summary>
    [MethodImpl(Hot)]
    private void Weigh(int first, int count, TV halfDeviance, Outcome* each, double* sums)
    {
        var cleanLog = TV.Load(logOdds + first, count) - halfDeviance;
        var mildLog =
            cleanLog + TV.All(parameters.MildLogOdds) + (halfDeviance * (1 - (1 / CircuitParameters.Mildness)));
        var top = TV.Max(default, mildLog);
        for (int k = 0; k < outcomes; k++)
            top = TV.Max(top, cleanLog + each[k].HalfDeviance);
        var smallest = TV.All(RobustParameters.SmallestExponent);
        var mild = Exp(TV.Max(mildLog - top, smallest));
        var bad = mild + Exp(TV.Max(-top, smallest));
        var clean = Exp(TV.Max(cleanLog - top, smallest));
        var total = bad + clean;
        for (int k = 0; k < outcomes; k++)
            total += each[k].Odds *= Exp(TV.Max(cleanLog + each[k].HalfDeviance - top, smallest));

        var present = TV.FirstLanes(count);
        var scale = TV.All(1) / total;
        bad *= scale;
        var heard = TV.All(1) - bad + (mild * scale * (1 / CircuitParameters.Mildness));
        TV pearson = default,
            information = default;
        for (int k = 0, index = first; k < outcomes; k++, index += circuits)
        {
            var alone = each[k].Odds * scale;
            ((heard * each[k].Slope) - (alone * each[k].OwnSlope)).Store(slopes + index, count);
            (bad + alone).Store(outliers + index, count);
            pearson += each[k].Pearson;
            information += each[k].Information;
        }

        sums[RobustSums.Loss] -= TV.Sum((top + Log(total)) & present);
        sums[RobustSums.Outliers] += TV.Sum(bad & present);
        sums[RobustSums.Pearson] += TV.Sum((clean * scale * pearson) & present);
        sums[RobustSums.Information] += TV.Sum((clean * scale * information) & present);
    }

    /// <summary>
    /// One outcome's binomial half deviance and its slope, its slope in the multinomial, and its sums.
    /// </summary>
    private struct Outcome
    {
        public TV HalfDeviance;
        public TV OwnSlope;
        public TV Slope;
        public TV Odds;
        public TV Pearson;
        public TV Information;
    }
}
