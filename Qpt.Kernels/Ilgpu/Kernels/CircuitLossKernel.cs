using static Qpt.Kernels.KernelMath;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The loss that <see cref="CircuitParameters"/> defines, one item for each circuit.</summary>
/// <remarks>Between its passes over the outcomes, it keeps what it needs in their outlier probabilities.</remarks>
internal readonly struct CircuitLossKernel(
    int circuits,
    int outcomes,
    int means,
    int values,
    int shots,
    int logOdds,
    int slopes,
    int outliers,
    CircuitParameters parameters,
    int terms
) : IDoubleKernel
{
    public KernelCode Code => KernelCode.CircuitLoss;

    public void Run(Arena arena, int item)
    {
        double trials = arena[shots + item] * parameters.Precision;
        double offset = RobustParameters.PseudoCount / trials;
        double span = 1 + (outcomes * offset);
        int end = outcomes * circuits;
        double halfDeviance = 0;
        double worst = 0;
        for (int index = item; index < end; index += circuits)
        {
            double value = arena[values + index] + offset;
            double mean = Clamp(arena[means + index], 0, 1) + offset;
            double own = value * Log(value / mean);
            halfDeviance += trials * (own + mean - value);
            arena[outliers + index] = trials * (own + ((span - value) * Log((span - value) / (span - mean))));
            worst = Max(worst, arena[outliers + index]);
        }

        double cleanLog = arena[logOdds + item] - halfDeviance;
        double mildLog = arena[logOdds + item] + parameters.MildLogOdds - (halfDeviance / CircuitParameters.Mildness);
        double top = Max(Max(0, mildLog), cleanLog + worst);
        double mild = Exp(Max(mildLog - top, RobustParameters.SmallestExponent));
        double bad = mild + Exp(Max(-top, RobustParameters.SmallestExponent));
        double unheard = bad - (mild / CircuitParameters.Mildness);
        double clean = Exp(Max(cleanLog - top, RobustParameters.SmallestExponent));
        double total = bad + clean;
        for (int index = item; index < end; index += circuits)
        {
            double value = arena[values + index] + offset;
            double odds = parameters.OutcomeOdds * Math.Sqrt(2 * Math.PI * value * (span - value) / (trials * span));
            arena[outliers + index] =
                odds * Exp(Max(cleanLog + arena[outliers + index] - top, RobustParameters.SmallestExponent));
            total += arena[outliers + index];
        }

        double pearson = 0;
        double information = 0;
        for (int index = item; index < end; index += circuits)
        {
            double value = arena[values + index] + offset;
            double bare = Clamp(arena[means + index], 0, 1);
            double mean = bare + offset;
            double alone = arena[outliers + index] / total;
            double slope = trials * (1 - (value / mean));
            double ownSlope = trials * (((span - value) / (span - mean)) - (value / mean));
            arena[slopes + index] = ((1 - (unheard / total)) * slope) - (alone * ownSlope);
            arena[outliers + index] = (bad / total) + alone;
            pearson += slope * (mean - value);
            information += bare * (1 - bare) / mean;
        }

        int first = item * RobustSums.Count;
        arena[terms + first + RobustSums.Loss] = -top - Log(total);
        arena[terms + first + RobustSums.Outliers] = bad / total;
        arena[terms + first + RobustSums.Pearson] = clean / total * pearson;
        arena[terms + first + RobustSums.Information] = clean / total * information;
    }
}
