using Qpt.Forward;
using Qpt.Likelihoods;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>The posterior of any model whose unknowns are unit normals beforehand, under any likelihood.</summary>
internal sealed class PosteriorDensity(Workspace workspace, IExperimentModel model, ILikelihood likelihood) : IDensity
{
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
}
