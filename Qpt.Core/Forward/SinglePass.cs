using Qpt.GateModels;

namespace Qpt.Forward;

/// <summary>Applies the gate once in every row.</summary>
/// <param name="workspace">Owns the tables, which serve gates of any rank, one after another.</param>
/// <param name="design">The rows, as the apparatus realises them.</param>
/// <param name="flips">Needed for a gate whose flips have shares of their own.</param>
internal sealed class SinglePass(Workspace workspace, Design design, FlipSensing? flips = null) : IPropagator
{
    private readonly IDevice device = workspace.Device;
    private readonly KrausSensing sensing = new(workspace, design);
    private readonly double[] backgrounds = design.Backgrounds();

    public Term Predict(Formula formula, GateTerms gate)
    {
        // Its first row is what the Kraus operators give, and its second what the flips do.
        var parts = formula.NewTerm(2 * design.Count);
        var (values, slopes) = (parts.Value.AsReal(2, design.Count), parts.Gradient.AsReal(2, design.Count));
        device.Write(backgrounds, values.Row(1));

        DeviceMatrix Factor(DeviceVector entries) => entries.AsComplex(design.Order, entries.Length / 2 / design.Order);
        var (factor, gradient) = (Factor(gate.Kraus.Value), Factor(gate.Kraus.Gradient));
        formula.Chain(
            gate.Kraus,
            parts.Slice(0, design.Count),
            result => sensing.Predict(factor, result),
            slopes => sensing.Gradient(factor, slopes, gradient)
        );
        if (gate.FlipShares is { } shares)
        {
            ArgumentNullException.ThrowIfNull(flips);
            flips.Predict(formula, shares, parts.Slice(design.Count, design.Count));
        }

        var weights = gate.Weights;
        int moving = gate.FlipShares is null ? 1 : 2;
        var (shown, ofMoving) = (weights.Value.Slice(0, moving).AsColumn, slopes.RowRange(0, moving));
        return formula.Step(
            design.Count,
            y => device.Multiply(weights.Value.AsRow, values, y.AsRow),
            (weights, (y, keep) => device.Multiply(1, values, y.Gradient.AsColumn, keep, weights.Gradient.AsColumn)),
            (parts, (y, _) => device.Multiply(shown, y.Gradient.AsRow, ofMoving))
        );
    }
}
