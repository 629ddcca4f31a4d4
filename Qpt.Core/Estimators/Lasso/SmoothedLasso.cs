using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Solvers;

namespace Qpt.Estimators.Lasso;

/// <summary>The lasso's objective as a smooth function of a step of the Kraus model.</summary>
internal sealed class SmoothedLasso(DeviceLasso lasso, Workspace workspace, KrausModel model) : IObjective
{
    private readonly IDevice device = lasso.Device;
    private readonly DeviceVector slopes = workspace.Vector(lasso.Design.Count);
    private readonly DeviceVector sums = workspace.Vector(2);
    private readonly DeviceVector multiplier = workspace.Vector(lasso.Design.Inputs * lasso.Design.Inputs);
    private readonly DeviceMatrix framed = workspace.Complex(lasso.Design.Order, model.Rank);
    private readonly DeviceMatrix framedGradient = workspace.Complex(lasso.Design.Order, model.Rank);
    private readonly DeviceMatrix rowGradient = workspace.Complex(lasso.Design.Order, lasso.Design.Order);

    // It holds χ, until the ℓ1 term replaces each entry by its smoothed sign.
    private readonly DeviceMatrix signs = workspace.Complex(lasso.Design.Order, lasso.Design.Order);

    // Null where the rows are cheaper to get from χ.
    private readonly AmplitudeSensing? amplitudes = lasso.AmplitudesAt(model.Rank);

    /// <summary>
    /// The Huber threshold, at least the problem's. The loss is rescaled so that its largest slope stays the same.
    /// </summary>
    public double Threshold { get; set; } = lasso.Problem.Threshold;

    /// <summary>The ε in √(|χ|² + ε²). At zero the ℓ1 term is left out, which early stages can afford.</summary>
    public double Smoothing { get; set; }

    private double Sparsity => Smoothing > 0 ? lasso.Problem.Sparsity : 0;

    private bool NeedsMatrix => Sparsity > 0 || amplitudes is null;

    public void Evaluate(DeviceVector point, DeviceVector gradient, DeviceVector value)
    {
        model.Step(point);
        Predict();

        double gain = lasso.Problem.Threshold / Threshold;
        device.Combine(1, slopes, -1, lasso.Values, slopes);
        device.Huber(slopes, Threshold, slopes, sums.Slice(0, 1));
        if (gain != 1)
            device.Scale(gain, slopes, slopes);
        if (Sparsity > 0)
            device.SmoothSigns(signs, lasso.Scales, Smoothing, sums.Slice(1, 1));

        Differentiate();
        model.PullBack(gradient);
        device.Combine(gain, sums.Slice(0, 1), 1, model.Fault, value);
        if (Sparsity > 0)
            device.Combine(1, value, Sparsity, sums.Slice(1, 1), value);
    }

    /// <summary>
    /// The dual point that the last evaluation implies. It is optimal where the gradient vanishes and the rank
    /// suffices.
    /// </summary>
    public DualPoint Dual()
    {
        double scale = Math.Sqrt(lasso.Design.Order) / lasso.Design.Inputs;
        device.Write(
            Array.ConvertAll(Pauli.Traces(model.Multiplier().Transpose()), trace => scale * trace),
            multiplier
        );
        device.Scale(Sparsity, signs.Entries, rowGradient.Entries);
        return new DualPoint(slopes, rowGradient, multiplier);
    }

    private void Predict()
    {
        if (NeedsMatrix)
        {
            lasso.Sensing.Frame.Enter(model.Factor, framed);
            device.Multiply(framed, framed.Adjoint, signs);
        }

        if (amplitudes is null)
            lasso.Sensing.Apply(signs, slopes);
        else
            amplitudes.Predict(model.Factor, slopes);
    }

    /// <summary>Carries the rows' slopes and the signs of χ back to the factor.</summary>
    private void Differentiate()
    {
        if (amplitudes is null)
        {
            lasso.Sensing.Adjoint(slopes, rowGradient);
            if (Sparsity > 0)
                device.Combine(1, rowGradient.Entries, Sparsity, signs.Entries, rowGradient.Entries);
            device.Multiply(2, rowGradient, framed, 0, framedGradient);
        }
        else if (Sparsity > 0)
        {
            device.Multiply(2 * Sparsity, signs, framed, 0, framedGradient);
        }

        if (NeedsMatrix)
            lasso.Sensing.Frame.Leave(framedGradient, model.Gradient);
        amplitudes?.Gradient(slopes, keep: NeedsMatrix ? 1 : 0, model.Gradient);
    }
}
