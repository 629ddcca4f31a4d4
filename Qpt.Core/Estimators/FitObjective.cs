using Qpt.Forward;
using Qpt.Likelihoods;
using Qpt.Solvers;

namespace Qpt.Estimators;

/// <summary>Any likelihood of any model's means, as a function of the model's unknowns.</summary>
internal sealed class FitObjective(Workspace workspace, IExperimentModel model, ILikelihood likelihood) : IObjective
{
    private readonly DeviceVector slopes = workspace.Vector(model.Rows);

    /// <summary>The model's means at the last evaluation.</summary>
    public DeviceVector Means { get; } = workspace.Vector(model.Rows);

    public void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
    {
        model.Predict(point, Means);
        likelihood.Score(Means, slopes, value);
        model.PullBack(slopes, gradient);
        workspace.Device.Combine(1, value, 1, model.Fault, value);
    }
}
