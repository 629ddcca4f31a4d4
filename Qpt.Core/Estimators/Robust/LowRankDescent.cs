using Qpt.Apparatus;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Likelihoods;
using Qpt.Solvers;

namespace Qpt.Estimators.Robust;

/// <summary>L-BFGS on the experiment's model for one rank, with or without an unknown rate.</summary>
internal sealed class LowRankDescent : IDisposable
{
    private const int Memory = 8;

    private readonly Workspace workspace;
    private readonly LowRankGate gate;
    private readonly ExperimentModel model;
    private readonly FitObjective objective;
    private readonly Lbfgs optimizer;
    private readonly Term logRate;

    // What came back from the device: the factor, and the steps of the angle and of the log rate.
    private readonly HostMatrix columns;
    private readonly double[] turn = new double[1];
    private readonly double[] rateStep = new double[1];
    private KrausPoint anchor;

    /// <summary>It owns the workspace.</summary>
    public LowRankDescent(
        Workspace workspace,
        Problem problem,
        LowRankGate gate,
        IPropagator propagator,
        ILikelihood likelihood,
        KrausPoint shape,
        bool fitsRate
    )
    {
        (this.workspace, this.gate, anchor, Shape) = (workspace, gate, shape, (shape.Rank, fitsRate));
        columns = new HostMatrix(shape.Columns.Rows, shape.Columns.Columns);
        logRate = new Term(workspace.Vector(1), default);
        var apparatus = fitsRate ? new UnknownRate(problem.Apparatus, _ => logRate, spread: 1) : problem.Apparatus;
        model = new ExperimentModel(workspace, gate, propagator, apparatus, problem.Frequencies);
        objective = new FitObjective(workspace, model, likelihood);

        // The few unknowns after the operators need no preconditioner.
        int first = model.Layout.Start(LowRankGate.Angle);
        int rest = model.Length - first;
        optimizer = new Lbfgs(workspace, objective, model.Length, Memory, (gradient, direction) =>
        {
            gate.Precondition(gradient, direction);
            workspace.Device.Copy(gradient.Slice(first, rest), direction.Slice(first, rest));
        });
    }

    public (int Rank, bool FitsRate) Shape { get; }

    public void Start(KrausPoint point, double damping, double firstStep)
    {
        anchor = point;
        gate.MoveTo(point, damping);
        workspace.Device.Write([point.LogRate], logRate.Value);
        optimizer.Start(firstStep);
    }

    /// <inheritdoc cref="Lbfgs.Continue"/>
    public void Continue() => optimizer.Continue();

    /// <summary>Descends, and brings back the point and its means.</summary>
    public DescentStatus Run(DescentGoal goal, SolveMonitor monitor, double[] means) =>
        optimizer.Run(goal, monitor, () =>
        {
            var device = workspace.Device;
            device.ReadLater(gate.Factor, columns.Data);
            device.ReadLater(model.Layout.Of(model.Point, LowRankGate.Angle), turn);
            if (Shape.FitsRate)
                device.ReadLater(model.Layout.Of(model.Point, UnknownRate.Rate), rateStep);
            device.ReadLater(objective.Means, means);
        });

    /// <summary>Where the last run ended.</summary>
    public KrausPoint Seen() =>
        anchor with
        {
            Columns = KrausModel.Ordered(columns, anchor.Hidden).Columns,
            Angle = anchor.Angle + turn[0],
            LogRate = anchor.LogRate + rateStep[0],
        };

    public void Dispose() => workspace.Dispose();
}
