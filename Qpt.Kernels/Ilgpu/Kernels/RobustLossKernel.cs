using static Qpt.Kernels.KernelMath;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// The loss that <see cref="RobustParameters"/> defines, with each row's terms of the <see cref="RobustSums"/>.
/// </summary>
internal readonly struct RobustLossKernel(
    int means,
    int values,
    int shots,
    int floors,
    int slopes,
    int outliers,
    RobustParameters parameters,
    int terms
) : IDoubleKernel
{
    public KernelCode Code => KernelCode.RobustLoss;

    public void Run(Arena arena, int item)
    {
        double value = arena[values + item];
        double trials = arena[shots + item] * parameters.Precision;
        double floor = parameters.Floor + arena[floors + item];
        double offset = floor + (RobustParameters.PseudoCount / trials);
        double span = 1 + (2 * offset);
        double mean = Clamp(arena[means + item], 0, 1);
        double inside = Clamp(value, 0, 1);
        double hits = inside + offset;
        double misses = 1 - inside + offset;
        double meanHits = mean + offset;
        double meanMisses = 1 - mean + offset;
        double valueWeight = span / (hits * misses);
        double meanWeight = 1 / (meanHits * meanMisses);
        double residual = mean - value;
        double innerResidual = mean - inside;
        double parabola = valueWeight * ((residual * residual) - (innerResidual * innerResidual)) / 2;
        double halfDeviance =
            trials * Max(0, (hits * Log(hits / meanHits)) + (misses * Log(misses / meanMisses)) + parabola);

        double loss;
        double weight;
        if (parameters.Odds == 0)
        {
            double root = Math.Sqrt(1 + (2 * halfDeviance));
            loss = root - 1;
            weight = 1 / root;
        }
        else
        {
            double ratio =
                Math.Sqrt(trials * valueWeight / (2 * Math.PI))
                * parameters.Odds
                * Exp(Max(-halfDeviance, RobustParameters.SmallestExponent));
            loss = -Log(1 + ratio);
            weight = ratio / (1 + ratio);
        }

        double slope = weight * trials * ((innerResidual * span * meanWeight) + ((inside - value) * valueWeight));
        arena[slopes + item] = slope;
        arena[outliers + item] = 1 - weight;
        int first = item * RobustSums.Count;
        arena[terms + first + RobustSums.Loss] = loss;
        arena[terms + first + RobustSums.Outliers] = 1 - weight;
        arena[terms + first + RobustSums.Pearson] = weight * meanWeight * trials * span * residual * residual;
        arena[terms + first + RobustSums.Information] = weight * meanWeight * (mean + floor) * (1 - mean + floor);
    }
}
