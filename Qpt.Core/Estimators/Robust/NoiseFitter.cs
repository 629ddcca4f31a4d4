using Qpt.Kernels;

namespace Qpt;

/// <summary>Fits the share of outliers and the size of the noise to fixed predictions.</summary>
internal sealed class NoiseFitter(RobustObjective objective, RobustData data)
{
    /// <summary>Past a half, the outliers would be the data.</summary>
    private const double LargestShare = 0.5;

    /// <summary>Expectation-maximisation steps for each call. More would outrun the fit that they alternate with.</summary>
    private const int Steps = 3;

    private const double FloorFactor = 4;

    /// <summary>A floor must gain this much log-likelihood, so that chance does not add one to plain shot noise.</summary>
    private const double FloorPenalty = 2;

    /// <summary>Improves the noise model. The objective's sums are left at the result.</summary>
    public (NoiseModel Noise, double Loss) Fit(NoiseModel noise, int unknowns)
    {
        var best = Iterate(noise, unknowns);
        double smallest = 0.1 / (best.Noise.Precision * data.MedianShots), largest = 4 * data.Typical;
        double[] floors = noise.Floor == 0 ? [FloorFactor * smallest] : [0, noise.Floor / FloorFactor, Math.Min(largest, noise.Floor * FloorFactor)];
        double Cost((NoiseModel Noise, double Loss) fit) => fit.Loss + (fit.Noise.Floor > 0 ? FloorPenalty : 0);
        var start = best.Noise;
        foreach (double floor in floors)
        {
            // Keep the variance of a typical row as it was.
            double precision = start.Precision * data.TypicalVariance(floor) / data.TypicalVariance(start.Floor);
            var trial = Iterate(start with { Floor = floor, Precision = Math.Min(data.LargestPrecision, precision) }, unknowns);
            best = Cost(trial) < Cost(best) ? trial : best;
        }

        return (best.Noise, objective.Rescore(best.Noise));
    }

    private (NoiseModel Noise, double Loss) Iterate(NoiseModel noise, int unknowns)
    {
        double[] sums = objective.Sums;
        double loss = objective.Rescore(noise);
        for (int step = 0; step < Steps; step++)
        {
            // The fit has used up some of the residuals' freedom, which would otherwise make the noise look too small.
            double inliers = data.Count - sums[RobustSums.Outliers], freedom = Math.Max(0.05, 1 - (unknowns / Math.Max(inliers, 1)));
            double ratio = ((freedom * sums[RobustSums.Information]) + 1e-9) / (sums[RobustSums.Pearson] + 1e-9);
            var next = noise with
            {
                Precision = Math.Clamp(noise.Precision * Math.Clamp(ratio, 0.1, 10), Math.Min(1, 1 / (data.Typical * data.MedianShots)), data.LargestPrecision),
                Share = Math.Min(LargestShare, (sums[RobustSums.Outliers] + 0.5) / (data.Count + 1)),
            };
            if (Math.Abs((next.Precision / noise.Precision) - 1) < 1e-3 && Math.Abs((next.Share / noise.Share) - 1) < 1e-2)
                break;
            loss = objective.Rescore(noise = next);
        }

        return (noise, loss);
    }
}
