using Qpt.Forward;

namespace Qpt.Likelihoods;

/// <summary>How well some means explain the rows under one noise model.</summary>
/// <param name="Noise">That model.</param>
/// <param name="Loss">The negative log-likelihood, unless the noise selects the soft loss.</param>
/// <param name="Outliers">The expected number of outliers.</param>
/// <param name="Pearson">The clean rows' squared residuals, each over its variance.</param>
/// <param name="Information">What <paramref name="Pearson"/> would be if the noise were right.</param>
internal readonly record struct RowScore(
    NoiseModel Noise,
    double Loss,
    double Outliers,
    double Pearson,
    double Information
);

/// <summary>Each row on its own is either binomial about its mean, or an outlier that could be anything.</summary>
internal sealed class RowLikelihood(Workspace workspace, Frequencies data) : ILikelihood
{
    /// <summary>Outliers are modelled as flat over twice the physical range.</summary>
    private const double OutlierSpread = 2;

    private readonly IDevice device = workspace.Device;
    private readonly DeviceVector values = workspace.Vector(data.Values);
    private readonly DeviceVector shots = workspace.Vector(data.Shots);
    private readonly DeviceVector floors = workspace.Vector(data.Floors);
    private readonly DeviceVector outliers = workspace.Vector(data.Count);
    private readonly DeviceVector unusedSlopes = workspace.Vector(data.Count);
    private readonly DeviceVector sums = workspace.Vector(RobustSums.Count);
    private readonly DeviceVector one = workspace.Vector([1]);

    /// <summary>The noise under which <see cref="Score"/> scores.</summary>
    public NoiseModel Noise { get; set; }

    public static RobustParameters Parameters(Frequencies data, NoiseModel noise) =>
        new(noise.Precision, noise.Floor, Odds: noise.IsSoft ? 0 : (1 - noise.Share) / Flat(data, noise));

    public void Score(DeviceVector means, DeviceVector slopes, DeviceVector loss)
    {
        double constant = Evaluate(means, slopes, Noise);
        device.Combine(1, sums.Slice(RobustSums.Loss, 1), constant, one, loss);
    }

    public RowScore Summarize(DeviceVector means, NoiseModel noise)
    {
        double constant = Evaluate(means, unusedSlopes, noise);
        Span<double> read = stackalloc double[RobustSums.Count];
        device.Read(sums, read);
        return new RowScore(
            noise,
            Loss: read[RobustSums.Loss] + constant,
            Outliers: read[RobustSums.Outliers],
            Pearson: read[RobustSums.Pearson],
            Information: read[RobustSums.Information]
        );
    }

    /// <summary>For each sorted row, the probability that it is an outlier.</summary>
    public double[] OutlierProbabilities(DeviceVector means, NoiseModel noise)
    {
        Evaluate(means, unusedSlopes, noise);
        return device.ToArray(outliers);
    }

    /// <summary>The density of a row's being an outlier of any one value.</summary>
    public static double Flat(Frequencies data, NoiseModel noise) => noise.Share / (OutlierSpread * data.Range);

    /// <summary>Returns what the device's sum leaves out of the loss: that of calling every row an outlier.</summary>
    private double Evaluate(DeviceVector means, DeviceVector slopes, NoiseModel noise)
    {
        var rows = new RobustRows(means, values, shots, floors, slopes, outliers);
        device.RobustLoss(rows, Parameters(data, noise), sums);
        return noise.IsSoft ? 0 : -data.Count * Math.Log(Flat(data, noise));
    }
}
