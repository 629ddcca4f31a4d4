using Qpt.Forward;
using Qpt.Likelihoods;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>The posterior of any model whose unknowns are unit normals beforehand, under any likelihood.</summary>
internal sealed class PosteriorDensity(Workspace workspace, IExperimentModel model, ILikelihood likelihood) : IDensity
{
    /// <summary>Short enough for the means to be linear, and long enough to beat their rounding.</summary>
    private const double Difference = 1e-6;

    private readonly IDevice device = workspace.Device;
    private readonly FitObjective objective = new(workspace, model, likelihood);

    public int Length => model.Length;

    public DeviceVector Means => objective.Means;

    public IReadOnlyList<DeviceVector> Observables { get; set; } = [];

    public void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
    {
        objective.Evaluate(point, gradient, value);
        device.Combine(1, gradient, 1, point, gradient);
        device.Multiply(0.5, point.AsRow, point.AsColumn, 1, value.AsRow);
    }

    /// <summary>The rows' Fisher information about the first unknowns.</summary>
    /// <param name="point">Where to take it.</param>
    /// <param name="count">The number of those unknowns.</param>
    /// <param name="precisions">One over the standard deviation of each sorted row.</param>
    public HostMatrix Information(double[] point, int count, double[] precisions)
    {
        using var scratch = new Workspace(device);
        var moved = scratch.Vector(point);
        var means = scratch.Vector(model.Rows);
        var centre = scratch.Vector(model.Rows);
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
        return device.ToHost(information);
    }
}
