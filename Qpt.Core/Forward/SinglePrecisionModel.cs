namespace Qpt.Forward;

/// <summary>A model that computes in single precision, for callers that hold doubles.</summary>
/// <param name="doubles">Owns what callers see.</param>
/// <param name="floats">Owns the model's buffers.</param>
/// <param name="model">It was built on <paramref name="floats"/>.</param>
internal sealed class SinglePrecisionModel(Workspace doubles, Workspace floats, IExperimentModel model)
    : IExperimentModel
{
    private readonly IDevice device = doubles.Device;
    private readonly DeviceVector unknowns = floats.Vector(model.Length);
    private readonly DeviceVector gradients = floats.Vector(model.Length);
    private readonly DeviceVector roundedMeans = floats.Vector(model.Rows);
    private readonly DeviceVector roundedSlopes = floats.Vector(model.Rows);

    public int Length => model.Length;

    public int Rows => model.Rows;

    public DeviceVector Fault { get; } = doubles.Vector(1);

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
