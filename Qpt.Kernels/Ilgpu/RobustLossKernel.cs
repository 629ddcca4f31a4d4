using static Qpt.Kernels.Ilgpu.KernelMath;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The loss that <see cref="RobustParameters"/> defines, with each row's terms of the <see cref="RobustSums"/>.</summary>
internal readonly struct RobustLossKernel(
    VectorView predictions, VectorView backgrounds, VectorView values, VectorView shots, VectorView slopes, VectorView outliers,
    RobustParameters parameters, VectorView terms) : IKernel
{
    public void Run(int item)
    {
        double prediction = predictions[item], background = backgrounds[item], value = values[item], trials = shots[item] * parameters.Precision;
        double offset = parameters.Floor + (RobustParameters.PseudoCount / trials), span = 1 + (2 * offset);
        double mean = Clamp((parameters.Gain * prediction) + (parameters.Background * background) + parameters.Shift, 0, 1), inside = Clamp(value, 0, 1);
        double hits = inside + offset, misses = 1 - inside + offset, meanHits = mean + offset, meanMisses = 1 - mean + offset;
        double valueWeight = span / (hits * misses), meanWeight = 1 / (meanHits * meanMisses), residual = mean - value, innerResidual = mean - inside;
        double parabola = valueWeight * ((residual * residual) - (innerResidual * innerResidual)) / 2;
        double halfDeviance = trials * Max(0, (hits * Log(hits / meanHits)) + (misses * Log(misses / meanMisses)) + parabola);

        double loss, weight;
        if (parameters.Odds == 0)
        {
            double root = Math.Sqrt(1 + (2 * halfDeviance));
            loss = root - 1;
            weight = 1 / root;
        }
        else
        {
            double ratio = Math.Sqrt(trials * valueWeight / (2 * Math.PI)) * parameters.Odds * Exp(Max(-halfDeviance, RobustParameters.SmallestExponent));
            loss = -Log(1 + ratio);
            weight = ratio / (1 + ratio);
        }

        double slope = weight * trials * ((innerResidual * span * meanWeight) + ((inside - value) * valueWeight));
        slopes[item] = slope;
        outliers[item] = 1 - weight;
        int first = item * RobustSums.Count;
        terms[first + RobustSums.Loss] = loss;
        terms[first + RobustSums.GainSlope] = slope * prediction;
        terms[first + RobustSums.BackgroundSlope] = slope * background;
        terms[first + RobustSums.Outliers] = 1 - weight;
        terms[first + RobustSums.Pearson] = weight * meanWeight * trials * span * residual * residual;
        terms[first + RobustSums.Information] = weight * meanWeight * (mean + parameters.Floor) * (1 - mean + parameters.Floor);
    }
}
