using Qpt.Forward;

namespace Qpt.Likelihoods;

/// <summary>Fits the share of outliers and the size of the noise to fixed means.</summary>
internal sealed class NoiseFitter(RowLikelihood likelihood, Frequencies data, DeviceVector means, int unknowns)
{
    /// <summary>Past a half, the outliers would be the data.</summary>
    private const double LargestShare = 0.5;

    /// <summary>
    /// Expectation-maximisation steps for each call. More would outrun the fit that they alternate with.
    /// </summary>
    private const int Steps = 3;

    /// <summary>The floors that are tried lie this far apart. The largest is this many typical frequencies.</summary>
    private const double FloorFactor = 4;

    /// <summary>The first floor to be tried, in counts: any less would hide behind the pseudo-count.</summary>
    private const double FirstFloorCounts = 0.4;

    /// <summary>
    /// A floor must gain this much log-likelihood, so that chance does not add one to plain shot noise.
    /// </summary>
    private const double FloorPenalty = 2;

    /// <summary>
    /// Even a fit with as many unknowns as rows is taken to leave this share of the residuals' freedom.
    /// </summary>
    private const double LeastFreedom = 0.05;

    /// <summary>One step changes the precision by at most this factor.</summary>
    private const double LargestChange = 10;

    /// <summary>Relative changes of the precision and of the share below these end the steps.</summary>
    private const double PrecisionTolerance = 1e-3;
    private const double ShareTolerance = 1e-2;

    /// <summary>Keeps the ratio of two sums at one where both vanish, as on exact data.</summary>
    private const double Tiny = 1e-9;

    public RowScore Improve(NoiseModel noise)
    {
        var best = Iterate(noise);
        var start = best.Noise;
        foreach (double floor in OtherFloors(start))
        {
            // Keep the variance of a typical row as it was.
            double precision =
                start.Precision
                * NoiseModel.TypicalVariance(data, floor)
                / NoiseModel.TypicalVariance(data, start.Floor);
            var trial = Iterate(
                start with
                {
                    Floor = floor,
                    Precision = Math.Min(NoiseModel.LargestPrecision(data), precision),
                }
            );
            if (PenalisedLoss(trial) < PenalisedLoss(best))
                best = trial;
        }

        return best;
    }

    private static double PenalisedLoss(RowScore score) => score.Loss + (score.Noise.Floor > 0 ? FloorPenalty : 0);

    private double[] OtherFloors(NoiseModel noise) =>
        noise.Floor == 0
            ? [FirstFloorCounts / (noise.Precision * data.MedianShots)]
            : [0, noise.Floor / FloorFactor, FloorFactor * Math.Min(data.Typical, noise.Floor)];

    private RowScore Iterate(NoiseModel noise)
    {
        var score = likelihood.Summarize(means, noise);
        for (int step = 0; step < Steps; step++)
        {
            var next = Reestimate(score);
            bool isSettled =
                Math.Abs((next.Precision / score.Noise.Precision) - 1) < PrecisionTolerance
                && Math.Abs((next.Share / score.Noise.Share) - 1) < ShareTolerance;
            if (isSettled)
                break;
            score = likelihood.Summarize(means, next);
        }

        return score;
    }

    private NoiseModel Reestimate(RowScore score)
    {
        // The fit has used up some of the residuals' freedom, which would otherwise make the noise look too small.
        double inliers = Math.Max(data.Count - score.Outliers, 1);
        double freedom = Math.Max(LeastFreedom, 1 - (unknowns / inliers));
        double ratio = ((freedom * score.Information) + Tiny) / (score.Pearson + Tiny);
        double precision = score.Noise.Precision * Math.Clamp(ratio, 1 / LargestChange, LargestChange);

        // At the least precision, the noise is as large as a typical value.
        double least = Math.Min(1, 1 / (data.Typical * data.MedianShots));
        return score.Noise with
        {
            Precision = Math.Clamp(precision, least, NoiseModel.LargestPrecision(data)),
            Share = Math.Min(LargestShare, (score.Outliers + 0.5) / (data.Count + 1)),
        };
    }
}
