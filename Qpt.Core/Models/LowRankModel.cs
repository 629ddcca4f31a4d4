using Qpt.Data;
using Qpt.Kernels;
using Qpt.Sensing;

namespace Qpt.Models;

/// <summary>The channels near a <see cref="KrausPoint"/>, of the same rank.</summary>
/// <remarks>
/// The unknowns are a step of the Kraus operators, then one of the angle, and then one of the log rate.
/// </remarks>
internal sealed class LowRankModel : IChannelModel
{
    private const int Scalars = 2;

    /// <summary>A longer step of the log rate than this is a line search gone astray.</summary>
    private const double LongestRateStep = 5;

    private readonly IDevice device;
    private readonly Frequencies data;
    private readonly KrausSensing sensing;
    private readonly KrausModel kraus;
    private readonly bool fitsRate;

    // Its rows are the Kraus operators' predictions, the depolarising channel's, and ones.
    private readonly DeviceMatrix parts;
    private readonly DeviceVector weights;
    private readonly DeviceVector mask;
    private readonly DeviceMatrix observed;
    private KrausPoint anchor;
    private double angle;
    private double logRate;

    public LowRankModel(
        Workspace workspace,
        Frequencies data,
        KrausSensing sensing,
        Whitening whitening,
        KrausPoint shape,
        bool fitsRate
    )
    {
        device = workspace.Device;
        this.data = data;
        this.sensing = sensing;
        this.fitsRate = fitsRate;
        anchor = shape;
        kraus = new KrausModel(workspace, whitening, shape.Columns.Columns);
        parts = workspace
            .Vector([.. new double[data.Count], .. data.Backgrounds, .. Enumerable.Repeat(1.0, data.Count)])
            .AsReal(3, data.Count);
        weights = workspace.Vector(parts.Rows);
        mask = workspace.Vector([.. Enumerable.Repeat(1.0, shape.Rank), 0]);
        observed = shape.IsLossy ? workspace.Complex(kraus.Factor.Rows, kraus.Rank) : kraus.Factor;
    }

    public int Length => kraus.Length + Scalars;

    private double Gain => data.Gain * Math.Exp(logRate);

    /// <summary>Makes a step of zero describe this point.</summary>
    /// <param name="point">The point.</param>
    /// <param name="damping">See <see cref="KrausModel.Anchor"/>.</param>
    public void MoveTo(KrausPoint point, double damping)
    {
        device.Write(point.Columns.Data, kraus.Factor.Entries);
        kraus.Anchor(damping, point.Hidden);
        anchor = point;
        angle = point.Angle;
        logRate = point.LogRate;
    }

    /// <summary>Makes a step of zero describe the point last predicted, with a fresh preconditioner.</summary>
    public void Renew(double damping)
    {
        kraus.Anchor(damping, anchor.Hidden);
        anchor = anchor with { Angle = angle, LogRate = logRate };
    }

    /// <summary>
    /// The point last predicted. It ends a descent: steps mean nothing until the next <see cref="MoveTo"/>.
    /// </summary>
    public KrausPoint Finish()
    {
        kraus.Anchor(1, anchor.Hidden);
        return anchor with { Columns = device.ToHost(kraus.Factor), Angle = angle, LogRate = logRate };
    }

    public bool TryPredict(DeviceVector point, DeviceVector means)
    {
        Span<double> steps = stackalloc double[Scalars];
        device.Read(point.Slice(kraus.Length, Scalars), steps);
        if (!(Math.Abs(steps[1]) < LongestRateStep) || !kraus.TryStep(point))
            return false;
        angle = anchor.Angle + steps[0];
        logRate = anchor.LogRate + steps[1];

        // Setting the hidden column to zero also makes its gradient zero.
        if (anchor.IsLossy)
            device.ScaleColumns(kraus.Factor, mask, observed);
        sensing.Predict(observed, parts.Row(0));

        double depolarizing = Math.Pow(Math.Sin(angle), 2);
        device.Combine(
            Gain * (1 - depolarizing),
            parts.Row(0),
            Gain * depolarizing,
            parts.Row(1),
            data.Shift,
            parts.Row(2),
            means
        );
        return true;
    }

    public void PullBack(DeviceVector slopes, DeviceVector gradient)
    {
        var (sin, cos) = Math.SinCos(angle);
        sensing.Gradient(observed, slopes, kraus.Gradient);
        device.Scale(Gain * cos * cos, kraus.Gradient.Entries, kraus.Gradient.Entries);
        kraus.PullBack(gradient);

        Span<double> byPart = stackalloc double[parts.Rows];
        device.Multiply(parts, slopes.AsColumn, weights.AsColumn);
        device.Read(weights, byPart);
        double byAngle = 2 * sin * cos * Gain * (byPart[1] - byPart[0]);
        double byRate = fitsRate ? Gain * ((cos * cos * byPart[0]) + (sin * sin * byPart[1])) : 0;
        device.Write([byAngle, byRate], gradient.Slice(kraus.Length, Scalars));
    }
}
