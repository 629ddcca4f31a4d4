namespace Qpt.Kernels;

/// <summary>The per-row operands of the robust loss. Values and means are frequencies in [0, 1].</summary>
/// <param name="Means">What a model predicts.</param>
/// <param name="Values">What was measured.</param>
/// <param name="Shots">The number of trials.</param>
/// <param name="Floors">Added to the common floor. A large one makes the row Gaussian.</param>
/// <param name="Slopes">Receives the derivative of the loss in the row's mean.</param>
/// <param name="OutlierProbabilities">Receives the probability that the row is an outlier.</param>
internal readonly record struct RobustRows(
    DeviceVector Means,
    DeviceVector Values,
    DeviceVector Shots,
    DeviceVector Floors,
    DeviceVector Slopes,
    DeviceVector OutlierProbabilities
);

/// <summary>The scalars of the robust loss.</summary>
/// <remarks>
/// A row has the mean q. With n = Precision·shots and
/// a = Floor + its own floor + <see cref="PseudoCount"/>/n, an inlier has the binomial quasi-likelihood of variance
/// (q + a)(1 − q + a)/(n(1 + 2a)), whose half deviance is h. The loss is −log(1 + Odds·density), the negative log of a
/// mixture with a flat outlier density. Odds of zero select √(1 + 2h) − 1 instead, which never gives up on a row.
/// </remarks>
internal readonly record struct RobustParameters(double Precision, double Floor, double Odds)
{
    /// <summary>
    /// Near Stirling's 1/6, which makes the density right at zero counts; it also keeps logarithms finite.
    /// </summary>
    public const double PseudoCount = 0.2;

    /// <summary>
    /// The inlier density is cut off at e to this power, far below anything that matters and above denormals.
    /// </summary>
    public const double SmallestExponent = -200;
}

/// <summary>Where the sums over rows of the robust loss are stored.</summary>
internal static class RobustSums
{
    public const int Loss = 0;

    /// <summary>The expected number of outliers.</summary>
    public const int Outliers = 1;

    /// <summary>The inliers' squared residuals, each over its variance.</summary>
    public const int Pearson = 2;

    /// <summary>What <see cref="Pearson"/> should be: one an inlier, and less where the outcome is certain.</summary>
    public const int Information = 3;

    public const int Count = 4;
}
