using Qpt.Apparatus;
using Qpt.GateModels;

namespace Qpt.Forward;

/// <summary>A gate, a propagator and an apparatus, joined into one function of all their unknowns.</summary>
internal sealed class ExperimentModel : IExperimentModel
{
    private readonly IDevice device;
    private readonly Formula formula;
    private readonly Term recorded;

    /// <param name="workspace">Owns the buffers, and sets their precision.</param>
    /// <param name="gate">The gate.</param>
    /// <param name="propagator">It must have the design that the apparatus realises.</param>
    /// <param name="apparatus">The apparatus.</param>
    /// <param name="units">The frequencies that the means are to be compared with.</param>
    public ExperimentModel(
        Workspace workspace,
        IGateModel gate,
        IPropagator propagator,
        IApparatus apparatus,
        Frequencies units
    )
    {
        device = workspace.Device;
        Layout = LayoutOf(gate, apparatus);
        formula = new Formula(workspace, Layout);
        Gate = gate.Build(formula);
        recorded = apparatus.Detect(formula, propagator.Predict(formula, Gate));
        if (units is not { Gain: 1, Shift: 0 })
            recorded = formula.Affine(recorded, units.Gain, units.Shift);
    }

    public Layout Layout { get; }

    /// <summary>The gate at the last prediction.</summary>
    public GateTerms Gate { get; }

    /// <summary>The unknowns of the last prediction.</summary>
    public DeviceVector Point => formula.Unknowns.Value;

    public int Length => Point.Length;

    public int Rows => recorded.Length;

    public DeviceVector Fault => Gate.Fault;

    public static Layout LayoutOf(IGateModel gate, IApparatus apparatus) => new([.. gate.Blocks, .. apparatus.Blocks]);

    public void Predict(DeviceVector point, DeviceVector means)
    {
        device.Copy(point, Point);
        formula.Evaluate();
        device.Copy(recorded.Value, means);
    }

    public void PullBack(DeviceVector slopes, DeviceVector gradient)
    {
        device.Copy(slopes, recorded.Gradient);
        formula.Differentiate();
        device.Copy(formula.Unknowns.Gradient, gradient);
    }
}
