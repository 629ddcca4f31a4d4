namespace Qpt.Forward;

/// <summary>A model that computes in single precision, for callers that hold doubles.</summary>
internal sealed class SinglePrecisionModel : IExperimentModel
{
    private readonly IDevice device;
    private readonly IExperimentModel model;
    private readonly DeviceVector unknowns;
    private readonly DeviceVector gradients;
    private readonly DeviceVector roundedMeans;
    private readonly DeviceVector roundedSlopes;

    /// <param name="doubles">Owns what callers see.</param>
    /// <param name="floats">Owns the model's buffers.</param>
    /// <param name="model">It was built on <paramref name="floats"/>.</param>
    public SinglePrecisionModel(Workspace doubles, Workspace floats, IExperimentModel model)
    {
        device = doubles.Device;
        this.model = model;
        unknowns = floats.Vector(model.Length);
        gradients = floats.Vector(model.Length);
        roundedMeans = floats.Vector(model.Rows);
        roundedSlopes = floats.Vector(model.Rows);
        Fault = doubles.Vector(1);
    }

    public int Length => model.Length;

    public int Rows => model.Rows;

    public DeviceVector Fault { get; }

    public void Predict(DeviceVector point, DeviceVector means)
    {
        device.Convert(point, unknowns);
        model.Predict(unknowns, roundedMeans);
        device.Convert(roundedMeans, means);
        device.Convert(model.Fault, Fault);
    }

    public void PullBack(DeviceVector slopes, DeviceVector gradient)
    {
        device.Convert(slopes, roundedSlopes);
        model.PullBack(roundedSlopes, gradients);
        device.Convert(gradients, gradient);
    }
}
