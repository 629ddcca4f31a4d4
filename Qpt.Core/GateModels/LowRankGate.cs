namespace Qpt.GateModels;

/// <summary>The channels near a <see cref="KrausPoint"/>, of the same rank. None is favoured over another.</summary>
/// <remarks>The Kraus operators weigh cos²θ, and the fully depolarising channel sin²θ.</remarks>
internal sealed class LowRankGate : IGateModel
{
    public static readonly Block Angle = new("gate.depolarizing", 1);

    private readonly Workspace workspace;
    private readonly IDevice device;
    private readonly KrausModel kraus;
    private readonly int hidden;

    // The phases whose sines are cos θ, sin θ, −sin 2θ and sin 2θ, at a step of zero.
    private readonly DeviceVector phases;

    public LowRankGate(Workspace workspace, Whitening whitening, KrausPoint shape)
    {
        this.workspace = workspace;
        device = workspace.Device;
        hidden = shape.Hidden;
        var normalizer = new TriangularNormalizer(workspace, shape.Inputs);
        kraus = new KrausModel(workspace, whitening, normalizer, shape.Rank + hidden);
        Operators = new Block("gate.operators", kraus.Length);
        phases = workspace.Vector(4);
    }

    public IEnumerable<Block> Blocks => [Operators, Angle];

    public Block Operators { get; }

    /// <summary>The trace-preserving factor at the last evaluation.</summary>
    public DeviceVector Factor => kraus.Factor.Entries;

    /// <summary>Makes unknowns of zero describe this point.</summary>
    /// <param name="point">The point.</param>
    /// <param name="damping">See <see cref="KrausModel.Anchor"/>.</param>
    public void MoveTo(KrausPoint point, double damping)
    {
        kraus.Anchor(point.Columns, damping, hidden);
        device.Write([point.Angle + (Math.PI / 2), point.Angle, -2 * point.Angle, 2 * point.Angle], phases);
    }

    /// <inheritdoc cref="KrausModel.Precondition"/>
    public void Precondition(DeviceVector gradient, DeviceVector direction) => kraus.Precondition(gradient, direction);

    public GateTerms Build(Formula formula)
    {
        var (step, turn) = (formula[Operators], formula[Angle]);
        var factor = formula.Chain(
            step,
            new Term(kraus.Factor.Entries, kraus.Gradient.Entries),
            _ => kraus.Step(step.Value),
            _ => kraus.PullBack(step.Gradient)
        );

        var sines = workspace.Vector(4);
        var multiples = workspace.Vector([1, 1, -2, 2]).AsRow;
        void Weigh(DeviceVector weights)
        {
            device.Copy(phases, sines);
            device.Multiply(1, turn.Value.AsRow, multiples, 1, sines.AsRow);
            device.Map(Function.Sine, sines, sines);
            device.MultiplyEntries(sines.Slice(0, 2), sines.Slice(0, 2), weights);
        }

        return new GateTerms(
            hidden > 0 ? HiddenOperator.Drop(formula, factor, kraus.Rank) : factor,
            formula.Chain(turn, 2, Weigh, slopes => device.Dot(slopes, sines.Slice(2, 2), turn.Gradient)),
            FlipShares: null,
            kraus.Fault
        );
    }
}
