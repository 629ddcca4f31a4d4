using Qpt.Kernels;
using Qpt.Likelihoods;
using Qpt.Models;
using Qpt.Optimization;

namespace Qpt.Estimators;

/// <summary>Any likelihood of any model's means, as a function of the model's unknowns.</summary>
internal sealed class FitObjective(Workspace workspace, IChannelModel model, ILikelihood likelihood, int rows)
    : IObjective
{
    private readonly DeviceVector slopes = workspace.Vector(rows);
    private readonly DeviceVector loss = workspace.Vector(1);

    /// <summary>The model's means at the last evaluation.</summary>
    public DeviceVector Means { get; } = workspace.Vector(rows);

    public double Evaluate(DeviceVector point, DeviceVector gradient)
    {
        if (!model.TryPredict(point, Means))
            return double.PositiveInfinity;
        likelihood.Score(Means, slopes, loss);
        model.PullBack(slopes, gradient);
        return workspace.Device.ReadScalar(loss);
    }
}
