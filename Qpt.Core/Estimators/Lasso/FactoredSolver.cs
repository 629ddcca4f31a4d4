using Qpt.GateModels;
using Qpt.Solvers;

namespace Qpt.Estimators.Lasso;

/// <summary>
/// Solves the lasso by L-BFGS on a few Kraus operators, and adds operators while the duality gap stays open.
/// </summary>
/// <remarks>
/// Every iterate is a channel, so each gives an upper bound. A lower bound costs an eigenvalue, so it is taken when the
/// gradient is small enough to promise a closed gap, when every operator is in use, and otherwise every few rounds. A
/// gap that is far too large for its gradient means that the rank is too low; a smaller one, that the goal for the
/// gradient was too loose.
/// </remarks>
internal sealed class FactoredSolver(DeviceLasso lasso, Certificate certificate, SolveMonitor monitor, double tolerance)
    : IDisposable
{
    private const double WidestSmoothing = 1e-3;
    private const int Memory = 8;

    /// <summary>
    /// A round has this many steps at first, as many more every eight rounds, and at most four times as many.
    /// </summary>
    private const int StepsPerRound = 100;
    private const int RoundsPerLength = 8;
    private const int LongestRound = 4;

    /// <summary>The bound is taken at least this often, in rounds, whatever the gradient.</summary>
    private const int RoundsPerBound = 4;

    /// <summary>If even the lightest operator weighs this much, the optimum probably has more.</summary>
    private const double SaturatedWeight = 1e-4;

    /// <summary>An operator below this weight has died.</summary>
    private const double DeadWeight = 1e-8;

    /// <summary>The weight of the operators that pad a warm start.</summary>
    private const double PaddingWeight = SaturatedWeight / 10;

    /// <summary>Most optima have no more operators than these, up to three qubits and above.</summary>
    private const int UsualRank = 8;
    private const int LargeRank = 12;
    private const int ThreeQubitOrder = 64;

    private const int FewestAdded = 4;

    /// <summary>The first trial step of a descent, for each unit of its damping.</summary>
    private const double StepPerDamping = 0.1;

    /// <summary>
    /// Where the rank suffices the gap is a tenth of the gradient's norm or so. Far more than this means that it does
    /// not.
    /// </summary>
    private const double UsualGapPerGradient = 0.08;
    private const double LargestGapPerGradient = 3;

    /// <summary>A goal for the gradient that left the gap open is tightened by a factor between these.</summary>
    private const double LeastTightening = 1.3;
    private const double MostTightening = 5;

    /// <summary>The solver has stalled if the gap does not halve in this many iterations.</summary>
    private const int Patience = 1000;

    /// <summary>
    /// The easier problems that lead up to the real one, as measured to take the fewest iterations in all.
    /// </summary>
    private static readonly Stage[] Stages =
    [
        new(Threshold: 0.05, Smoothing: 0, Damping: 1, Steps: 10),
        new(Threshold: 0.01, Smoothing: 0, Damping: 0.1, Steps: 15),
        new(Threshold: 0.003, WidestSmoothing, Damping: 0.03, Steps: 12),
    ];

    /// <summary>The preconditioner trusts the light operators' weights more with each round, as they settle.</summary>
    private static readonly double[] Dampings = [0.015, 0.005, 0.002, 0.001, 0.0003];

    private readonly IDevice device = lasso.Device;
    private readonly Whitening whitening = new(lasso.Workspace, lasso.Design);
    private readonly List<Workspace> buffers = [];
    private PositiveProjector? projector;
    private DeviceVector scratch;

    /// <summary>
    /// Runs until the gap closes or the monitor stops it; with <paramref name="mayGiveUp"/>, also until the gap stalls.
    /// </summary>
    public void Solve(ChoiFactor? warmStart, int seed, bool mayGiveUp)
    {
        var (iterate, objective) = Approach(warmStart, seed);
        double gapPerGradient = UsualGapPerGradient;
        (double Gap, int Iterations) lastHalving = (double.PositiveInfinity, 0);
        for (int round = 1; ; round++)
        {
            double goal = Math.Max(tolerance * objective, certificate.Resolution) / gapPerGradient;
            (objective, double lightest, double gradient) = Descend(iterate, Round(round, objective), goal);
            bool isSaturated = round > 1 && lightest > SaturatedWeight && iterate.Model.Rank < lasso.Design.Order;
            bool isBoundDue =
                !(gradient > goal) || isSaturated || round % RoundsPerBound == 0 || monitor.Stopped is not null;
            if (!isBoundDue)
                continue;

            // This iterate's own gap steers the rank. The certificate's is that of the best bounds so far.
            double ownGap = objective - certificate.OfferDual(iterate.Objective.Dual());
            certificate.Report(monitor, Solver.Factored, tolerance);
            if (certificate.Gap < lastHalving.Gap / 2)
                lastHalving = (certificate.Gap, monitor.Iterations);
            bool hasStalled = monitor.Iterations > lastHalving.Iterations + Patience;
            if (certificate.Gap <= tolerance || monitor.Stopped is not null || (mayGiveUp && hasStalled))
                return;

            bool needsOperators = isSaturated || ownGap > LargestGapPerGradient * gradient;
            if (needsOperators && Grow(iterate, certificate.Slack) is { } grown)
                iterate = grown;
            else if (gradient <= goal)
                gapPerGradient = Math.Clamp(
                    LeastTightening * ownGap / gradient,
                    LeastTightening * gapPerGradient,
                    MostTightening * gapPerGradient
                );
        }
    }

    public void Dispose() => buffers.ForEach(workspace => workspace.Dispose());

    /// <summary>
    /// Comes near the optimum through easier problems, with a wider Huber threshold and less of the ℓ1 term.
    /// </summary>
    private (Iterate Iterate, double Objective) Approach(ChoiFactor? warmStart, int seed)
    {
        var design = lasso.Design;
        var random = new SeededRandom(seed, Purpose.Starts);
        int rank = Math.Min(design.Order, design.Order <= ThreeQubitOrder ? UsualRank : LargeRank);
        var start = warmStart?.Canonical().Padded(rank, PaddingWeight, random)
            ?? ChoiFactor.Random(design.Inputs, design.Outputs, rank, random);
        var iterate = Allocate(start.Columns);

        double objective = double.PositiveInfinity;
        foreach (var stage in warmStart is null ? Stages : Stages[^1..])
            objective = Descend(iterate, stage, gradientGoal: 0).Objective;
        return (iterate, objective);
    }

    /// <summary>
    /// The real problem, smoothed no more than the tolerance allows: ε adds at most 0.3ε to the gap for each entry of
    /// χ.
    /// </summary>
    private Stage Round(int round, double objective)
    {
        double weight = lasso.Problem.Sparsity * Math.Pow(lasso.Problem.Scales.Sum(), 2);
        return new Stage(
            Threshold: lasso.Problem.Threshold,
            Smoothing: weight > 0 ? Math.Min(WidestSmoothing, tolerance * objective / weight) : 0,
            Damping: Dampings[Math.Min(round, Dampings.Length) - 1],
            Steps: StepsPerRound * Math.Min(1 + (round / RoundsPerLength), LongestRound)
        );
    }

    /// <summary>
    /// Returns the true objective and the gradient's norm at its end, and the weight of the lightest operator at its
    /// start.
    /// </summary>
    private (double Objective, double Lightest, double Gradient) Descend(
        Iterate iterate,
        Stage stage,
        double gradientGoal
    )
    {
        var (_, model, smoothed, optimizer, columns) = iterate;
        smoothed.Threshold = Math.Max(stage.Threshold, lasso.Problem.Threshold);
        smoothed.Smoothing = stage.Smoothing;
        double[] weights = model.Anchor(columns, stage.Damping);
        optimizer.Start(firstStep: StepPerDamping * stage.Damping);
        var status = optimizer.Run(new DescentGoal(stage.Steps, gradientGoal), monitor);

        // A round that finds no step still counts, so that the limit on iterations ends every solve.
        if (status.StepsLeft == stage.Steps)
            monitor.ShouldContinue();

        // The columns come back with the certificate's read, for the next round's anchor.
        device.ReadLater(model.Factor.Entries, columns.Data);
        double objective = certificate.OfferChannel(model.Factor);
        certificate.Report(monitor, Solver.Factored, tolerance);
        return (objective, weights[^1], status.GradientNorm);
    }

    /// <summary>
    /// Drops the operators that have died, and adds the directions in which the slack is most negative. Null if it has
    /// none.
    /// </summary>
    private Iterate? Grow(Iterate old, DeviceMatrix slack)
    {
        int order = lasso.Design.Order;
        var workspace = lasso.Workspace;
        var descent = workspace.Grow(ref scratch, 2 * order * order).AsComplex(order, order);
        device.Scale(-1, slack.Entries, descent.Entries);
        projector ??= new PositiveProjector(workspace, order);
        projector.Project(descent, descent);

        var (columns, weights) = KrausModel.Ordered(old.Columns, hidden: 0);
        int kept = weights.Count(weight => weight > DeadWeight);
        int available = Math.Min(projector.Rank, order - kept);
        int added = Math.Min(available, Math.Max(FewestAdded, kept / 2));
        if (added == 0)
            return null;

        var directions = descent.Entries.AsComplex(order, projector.Rank);
        lasso.Sensing.Frame.Leave(projector.Factor, directions);
        var light =
            Math.Sqrt(SaturatedWeight / projector.LargestEigenvalue) * device.ToHost(directions).LeadingColumns(added);
        old.Buffers.Dispose();
        return Allocate(columns.LeadingColumns(kept).Beside(light));
    }

    private Iterate Allocate(HostMatrix columns)
    {
        var workspace = new Workspace(device);
        buffers.Add(workspace);
        var normalizer = new SymmetricNormalizer(workspace, lasso.Design.Inputs);
        var model = new KrausModel(workspace, whitening, normalizer, columns.Columns);
        var objective = new SmoothedLasso(lasso, workspace, model);
        var optimizer = new Lbfgs(workspace, objective, model.Length, Memory, model.Precondition);
        return new Iterate(workspace, model, objective, optimizer, columns);
    }

    /// <summary>One smoothed problem, and how to descend it.</summary>
    private sealed record Stage(double Threshold, double Smoothing, double Damping, int Steps);

    /// <summary>The solver's state at one rank, with the host's copy of the factor.</summary>
    private sealed record Iterate(
        Workspace Buffers,
        KrausModel Model,
        SmoothedLasso Objective,
        Lbfgs Optimizer,
        HostMatrix Columns
    );
}
