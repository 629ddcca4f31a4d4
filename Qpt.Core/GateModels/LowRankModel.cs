using System.Runtime.CompilerServices;
using Qpt.Forward;
using Qpt.Kernels;

namespace Qpt.GateModels;

/// <summary>The channels near a <see cref="KrausPoint"/>, of the same rank.</summary>
/// <remarks>
/// A row's mean is shift + rate·(cos²θ·what the Kraus operators predict + sin²θ·what the depolarising channel does).
/// The unknowns are a step of the Kraus operators, then one of the angle θ, and then one of the log rate.
/// </remarks>
internal sealed class LowRankModel : IChannelModel
{
    private const int Scalars = 2;

    /// <summary>A longer step of the log rate than this is a line search gone astray.</summary>
    private const double LongestRateStep = 5;

    private readonly IDevice device;
    private readonly KrausSensing sensing;
    private readonly KrausModel kraus;
    private readonly DeviceVector mask;
    private readonly DeviceMatrix observed;
    private readonly double shift;

    // Its rows are the Kraus operators' predictions and the depolarising channel's.
    private readonly DeviceMatrix parts;

    // The angle and the log rate: at the anchor, whether each may move, and now.
    private readonly DeviceVector anchorScalars;
    private readonly DeviceVector isFree;
    private readonly DeviceVector scalars;

    // The sine and the cosine of twice the angle, and a one.
    private readonly DeviceVector waves;
    private readonly DeviceVector quarterTurn;

    // From the waves to the parts' weights at a rate of 1: first their derivatives in the angle, and then themselves.
    private readonly DeviceMatrix mixing;
    private readonly DeviceVector unitWeights;
    private readonly DeviceVector weights;
    private readonly DeviceVector scratch;
    private readonly DeviceVector scaledSlopes;

    private readonly HostMatrix seenColumns;
    private readonly double[] seenScalars = new double[Scalars];
    private KrausPoint anchor;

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
        this.sensing = sensing;
        anchor = shape;
        shift = data.Shift;
        var normalizer = new TriangularNormalizer(workspace, shape.Inputs);
        kraus = new KrausModel(workspace, whitening, normalizer, shape.Columns.Columns);
        parts = workspace.Vector([.. new double[data.Count], .. data.Backgrounds]).AsReal(2, data.Count);
        mask = workspace.Vector([.. Enumerable.Repeat(1.0, shape.Rank), 0]);
        observed = shape.IsLossy ? workspace.Complex(kraus.Factor.Rows, kraus.Rank) : kraus.Factor;
        seenColumns = new HostMatrix(kraus.Factor.Rows, kraus.Rank);

        double half = data.Gain / 2;
        anchorScalars = workspace.Vector(Scalars);
        isFree = workspace.Vector([1, fitsRate ? 1 : 0]);
        scalars = workspace.Vector(Scalars);
        waves = workspace.Vector([0, 0, 1]);
        quarterTurn = workspace.Vector([0, Math.PI / 2]);
        double[] minusSine = [-data.Gain, 0, 0];
        double[] sine = [data.Gain, 0, 0];
        double[] cosineSquared = [0, half, half];
        double[] sineSquared = [0, -half, half];
        mixing = workspace.Vector([.. minusSine, .. sine, .. cosineSquared, .. sineSquared]).AsReal(4, 3);
        unitWeights = workspace.Vector(mixing.Rows);
        weights = workspace.Vector(mixing.Rows);
        scratch = workspace.Vector(Scalars);
        scaledSlopes = workspace.Vector(data.Count);
        Fault = workspace.Vector(1);
    }

    public int Length => kraus.Length + Scalars;

    public DeviceVector Fault { get; }

    /// <summary>Makes a step of zero describe this point.</summary>
    /// <param name="point">The point.</param>
    /// <param name="damping">See <see cref="KrausModel.Anchor"/>.</param>
    public void MoveTo(KrausPoint point, double damping)
    {
        kraus.Anchor(point.Columns, damping, point.Hidden);
        device.Write([point.Angle, point.LogRate], anchorScalars);
        anchor = point;
    }

    /// <summary>Has the point last predicted come back with the next read.</summary>
    public void ReadLater()
    {
        device.ReadLater(kraus.Factor.Entries, seenColumns.Data);
        device.ReadLater(scalars, seenScalars);
    }

    /// <summary>The point that last came back.</summary>
    public KrausPoint Seen() =>
        anchor with
        {
            Columns = KrausModel.Ordered(seenColumns, anchor.Hidden).Columns,
            Angle = seenScalars[0],
            LogRate = seenScalars[1],
        };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(DeviceVector point, DeviceVector means)
    {
        var steps = point.Slice(kraus.Length, Scalars);
        kraus.Step(point);
        device.MultiplyEntries(steps, steps, scratch);
        device.Fill(double.NaN, Fault);
        device.CopyIfBelow(scratch.Slice(1, 1), LongestRateStep * LongestRateStep, kraus.Fault, Fault);
        device.Combine(1, anchorScalars, 1, steps, scalars);
        Weigh();

        // Setting the hidden column to zero also makes its gradient zero.
        if (anchor.IsLossy)
            device.ScaleColumns(kraus.Factor, mask, observed);
        sensing.Predict(observed, parts.Row(0));
        device.Fill(shift, means);
        device.Multiply(1, weights.Slice(2, 2).AsRow, parts, 1, means.AsRow);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(DeviceVector slopes, DeviceVector gradient)
    {
        device.Multiply(weights.Slice(2, 1).AsRow, slopes.AsRow, scaledSlopes.AsRow);
        sensing.Gradient(observed, scaledSlopes, kraus.Gradient);
        kraus.PullBack(gradient);

        // The weights are their own derivatives in the log rate.
        var byScalars = gradient.Slice(kraus.Length, Scalars);
        device.Multiply(parts, slopes.AsColumn, scratch.AsColumn);
        device.Multiply(weights.AsReal(Scalars, 2), scratch.AsColumn, byScalars.AsColumn);
        device.MultiplyEntries(byScalars, isFree, byScalars);
    }

    /// <inheritdoc cref="KrausModel.Precondition"/>
    public void Precondition(DeviceVector gradient, DeviceVector direction)
    {
        kraus.Precondition(gradient, direction);
        device.Copy(gradient.Slice(kraus.Length, Scalars), direction.Slice(kraus.Length, Scalars));
    }

    /// <summary>The parts weigh the rate times cos² and sin² of the angle.</summary>
    private void Weigh()
    {
        var phases = waves.Slice(0, 2);
        device.Copy(quarterTurn, phases);
        device.Multiply(2, Twice(scalars.Slice(0, 1)), waves.Slice(2, 1).AsRow, 1, phases.AsColumn);
        device.Map(Function.Sine, phases, phases);
        device.Multiply(mixing, waves.AsColumn, unitWeights.AsColumn);
        device.Map(Function.Exponential, scalars.Slice(1, 1), scratch.Slice(0, 1));
        device.Multiply(scratch.Slice(0, 1).AsRow, unitWeights.AsRow, weights.AsRow);
    }

    private static DeviceMatrix Twice(DeviceVector scalar) => scalar.AsColumn with { Rows = 2, RowStride = 0 };
}
