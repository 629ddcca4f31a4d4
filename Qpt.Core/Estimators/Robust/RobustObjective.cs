using Qpt.Kernels;

namespace Qpt;

/// <summary>The robust loss as a function of a step: that of the Kraus model, then of the angle and of the log rate.</summary>
internal sealed class RobustObjective(Workspace workspace, RobustData data) : IObjective
{
    public const int Scalars = 2;

    private readonly IDevice device = workspace.Device;
    private readonly KrausSensing sensing = new(workspace, data.Design);
    private readonly DeviceVector sums = workspace.Vector(RobustSums.Count);
    private DeviceVector observedStore, maskStore;
    private double[] mask = [];

    public RobustRows Rows { get; } = new(
        workspace.Vector(data.Count), workspace.Vector(data.Backgrounds), workspace.Vector(data.Values), workspace.Vector(data.Shots), workspace.Vector(data.Count), workspace.Vector(data.Count));

    public KrausModel Model { get; set; } = null!;

    public NoiseModel Noise { get; set; }

    /// <summary>Whether the log rate may move.</summary>
    public bool FitsRate { get; set; } = data.FitsRate;

    /// <summary>The angle and the log rate at a step of zero.</summary>
    public (double Angle, double LogRate) Anchor { get; set; }

    /// <summary>The angle and the log rate at the last evaluation.</summary>
    public (double Angle, double LogRate) Current { get; private set; }

    /// <summary>The <see cref="RobustSums"/> of the last evaluation.</summary>
    public double[] Sums { get; } = new double[RobustSums.Count];

    /// <summary>The gain of the last evaluation, before the depolarising weight takes its share.</summary>
    private double Gain => data.Gain * Math.Exp(Current.LogRate);

    public double Evaluate(DeviceVector point, DeviceVector gradient)
    {
        Span<double> scalars = stackalloc double[Scalars];
        device.Read(point.Slice(Model.Length, Scalars), scalars);
        if (!(Math.Abs(scalars[1]) < 5) || !Model.TryStep(point))
            return double.PositiveInfinity;
        Current = (Anchor.Angle + scalars[0], Anchor.LogRate + scalars[1]);
        var observed = Observed();
        sensing.Predict(observed, Rows.Predictions);
        double loss = Rescore(Noise);

        var (sin, cos) = Math.SinCos(Current.Angle);
        sensing.Gradient(observed, Rows.Slopes, Model.Gradient);
        device.Scale(Gain * cos * cos, Model.Gradient.Entries, Model.Gradient.Entries);
        Model.PullBack(gradient);
        scalars[0] = 2 * sin * cos * Gain * (Sums[RobustSums.BackgroundSlope] - Sums[RobustSums.GainSlope]);
        scalars[1] = FitsRate ? Gain * ((cos * cos * Sums[RobustSums.GainSlope]) + (sin * sin * Sums[RobustSums.BackgroundSlope])) : 0;
        device.Write(scalars, gradient.Slice(Model.Length, Scalars));
        return loss;
    }

    /// <summary>The loss of the last predictions under some noise: the negative log-likelihood, unless it is the soft loss.</summary>
    public double Rescore(NoiseModel noise)
    {
        double weight = Math.Pow(Math.Sin(Current.Angle), 2), flat = noise.Share * data.OutlierDensity;
        device.RobustLoss(Rows, new(Gain * (1 - weight), Gain * weight, data.Shift, noise.Precision, noise.Floor, flat > 0 ? (1 - noise.Share) / flat : 0), sums);
        device.Read(sums, Sums);
        return Sums[RobustSums.Loss] - (flat > 0 ? data.Count * Math.Log(flat) : 0);
    }

    /// <summary>The mean frequency of each sorted row at the last evaluation.</summary>
    public double[] Means()
    {
        double weight = Math.Pow(Math.Sin(Current.Angle), 2);
        return [.. device.ToArray(Rows.Predictions).Zip(data.Backgrounds, (prediction, background) => (Gain * (((1 - weight) * prediction) + (weight * background))) + data.Shift)];
    }

    /// <summary>The factor with its hidden column set to zero, which also makes that column's gradient zero.</summary>
    private DeviceMatrix Observed()
    {
        if (!data.IsLossy)
            return Model.Factor;
        if (mask.Length != Model.Rank)
            mask = [.. Enumerable.Repeat(1.0, Model.Rank - 1), 0];
        var observed = workspace.Grow(ref observedStore, Model.Length).AsComplex(Model.Factor.Rows, Model.Rank);
        device.ScaleColumns(Model.Factor, mask, workspace.Grow(ref maskStore, Model.Rank), observed);
        return observed;
    }
}
