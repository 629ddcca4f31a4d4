using Qpt.Forward;
using Qpt.Kernels;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>The posterior of any model whose unknowns are unit normals beforehand, under any likelihood.</summary>
internal sealed class PosteriorDensity : IDensity
{
    /// <summary>Short enough for the means to be linear, and long enough to beat their rounding.</summary>
    private const double Difference = 1e-6;

    private readonly IDevice device;
    private readonly IChannelModel model;
    private readonly ILikelihood likelihood;
    private readonly DeviceVector means;
    private readonly DeviceVector slopes;

    /// <summary>The observables are the given ones, and then the means.</summary>
    public PosteriorDensity(
        Workspace workspace,
        IChannelModel model,
        ILikelihood likelihood,
        int rows,
        IEnumerable<DeviceVector> observables
    )
    {
        device = workspace.Device;
        this.model = model;
        this.likelihood = likelihood;
        means = workspace.Vector(rows);
        slopes = workspace.Vector(rows);
        Observables = [.. observables, means];
    }

    public int Length => model.Length;

    public IReadOnlyList<DeviceVector> Observables { get; }

    public void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
    {
        model.Predict(point, means);

        likelihood.Score(means, slopes, value);
        device.Combine(1, value, 1, model.Fault, value);
        model.PullBack(slopes, gradient);
        device.Combine(1, gradient, 1, point, gradient);
        device.Multiply(0.5, point.AsRow, point.AsColumn, 1, value.AsRow);
    }

    /// <summary>
    /// The inverse root of the curvature in the first unknowns, from the prior and the rows' Fisher information.
    /// </summary>
    /// <param name="point">Where to take it.</param>
    /// <param name="count">The number of those unknowns.</param>
    /// <param name="precisions">One over the standard deviation of each sorted row.</param>
    public double[] Whiten(double[] point, int count, double[] precisions)
    {
        using var scratch = new Workspace(device);
        var moved = scratch.Vector(point);
        var centre = scratch.Vector(means.Length);
        var weights = scratch.Vector(precisions);
        var jacobian = scratch.Real(count, means.Length);
        var nudge = scratch.Vector([Difference]);
        model.Predict(moved, centre);
        for (int index = 0; index < count; index++)
        {
            var unknown = moved.Slice(index, 1);
            device.Combine(1, unknown, 1, nudge, unknown);
            model.Predict(moved, means);
            device.Combine(1, unknown, -1, nudge, unknown);
            device.Combine(1 / Difference, means, -1 / Difference, centre, means);
            device.MultiplyEntries(means, weights, jacobian.Row(index));
        }

        var information = scratch.Complex(count, count);
        device.Multiply(jacobian, jacobian.Transposed, information.Entries.AsReal(count, count));
        return device.ToHost(information).Function(value => 1 / Math.Sqrt(1 + Math.Max(value, 0))).Data[
            ..(count * count)
        ];
    }
}
