using static Qpt.Kernels.Ilgpu.KernelMath;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The loss that <see cref="CircuitParameters"/> defines, one item for each circuit.</summary>
/// <remarks>Between its passes over the outcomes, it keeps what it needs in their outlier probabilities.</remarks>
internal readonly struct CircuitLossKernel(
    int circuits,
    int outcomes,
    VectorView means,
    VectorView values,
    VectorView shots,
    VectorView logOdds,
    VectorView slopes,
    VectorView outliers,
    CircuitParameters parameters,
    VectorView terms
) : IKernel
{
    public void Run(int item)
    {
        double trials = shots[item] * parameters.Precision;
        double offset = RobustParameters.PseudoCount / trials;
        double span = 1 + (outcomes * offset);
        int end = outcomes * circuits;
        double cleanLog = logOdds[item];
        double worst = 0;
        for (int index = item; index < end; index += circuits)
        {
            double value = values[index] + offset;
            double mean = Clamp(means[index], 0, 1) + offset;
            double own = value * Log(value / mean);
            cleanLog -= trials * (own + mean - value);
            outliers[index] = trials * (own + ((span - value) * Log((span - value) / (span - mean))));
            worst = Max(worst, outliers[index]);
        }

        double top = Max(0, cleanLog + worst);
        double bad = Exp(Max(-top, RobustParameters.SmallestExponent));
        double clean = Exp(Max(cleanLog - top, RobustParameters.SmallestExponent));
        double total = bad + clean;
        for (int index = item; index < end; index += circuits)
        {
            double value = values[index] + offset;
            double odds = parameters.OutcomeOdds * Math.Sqrt(2 * Math.PI * value * (span - value) / (trials * span));
            outliers[index] = odds * Exp(Max(cleanLog + outliers[index] - top, RobustParameters.SmallestExponent));
            total += outliers[index];
        }

        double pearson = 0;
        double information = 0;
        for (int index = item; index < end; index += circuits)
        {
            double value = values[index] + offset;
            double bare = Clamp(means[index], 0, 1);
            double mean = bare + offset;
            double alone = outliers[index] / total;
            double slope = trials * (1 - (value / mean));
            double ownSlope = trials * (((span - value) / (span - mean)) - (value / mean));
            slopes[index] = ((1 - (bad / total)) * slope) - (alone * ownSlope);
            outliers[index] = (bad / total) + alone;
            pearson += slope * (mean - value);
            information += bare * (1 - bare) / mean;
        }

        int first = item * RobustSums.Count;
        terms[first + RobustSums.Loss] = -top - Log(total);
        terms[first + RobustSums.Outliers] = bad / total;
        terms[first + RobustSums.Pearson] = clean / total * pearson;
        terms[first + RobustSums.Information] = clean / total * information;
    }
}
