using Qpt.Kernels;

namespace Qpt;

/// <summary>Solves the lasso by L-BFGS on a few Kraus operators, and adds operators while the duality gap stays open.</summary>
internal sealed class FactoredSolver(DeviceLasso lasso, Certificate certificate, SolveMonitor monitor, double tolerance) : IDisposable
{
    private const double WidestSmoothing = 1e-3;
    private const int StepsPerRound = 70;
    private const int Memory = 8;

    /// <summary>If even the lightest operator weighs this much, the optimum probably has more.</summary>
    private const double SaturatedWeight = 1e-4;

    /// <summary>Where the rank suffices the gap is a tenth of the gradient's norm or so. Far more than this means that it does not.</summary>
    private const double UsualGapPerGradient = 0.12, LargestGapPerGradient = 3;

    /// <summary>The solver has stalled if the gap does not halve in this many iterations.</summary>
    private const int Patience = 1000;

    /// <summary>The easier problems that lead up to the real one, as measured to take the fewest iterations in all.</summary>
    private static readonly (double Threshold, double Smoothing, double Damping, int Steps)[] Stages = [(0.05, 0, 1, 15), (0.01, 0, 0.1, 15), (0.003, WidestSmoothing, 0.03, 20)];

    /// <summary>The preconditioner trusts the light operators' weights more with each round, as they settle.</summary>
    private static readonly double[] Dampings = [0.015, 0.005, 0.002, 0.001, 0.0003];

    private readonly IDevice device = lasso.Device;
    private readonly Whitening whitening = new(lasso.Workspace, lasso.Design);
    private readonly SmoothedLasso objective = new(lasso);
    private Workspace? ofRank;
    private Lbfgs optimizer = null!;
    private PositiveProjector? projector;
    private DeviceVector scratch, staging;

    private KrausModel Model => objective.Model;

    private double LatestObjective { get; set; }

    /// <summary>Runs until the gap closes or the monitor stops it; with <paramref name="mayGiveUp"/>, also until the gap stalls.</summary>
    public void Solve(ChoiFactor? warmStart, int seed, bool mayGiveUp)
    {
        Approach(warmStart, seed);
        objective.Threshold = lasso.Problem.Threshold;
        double gapPerGradient = UsualGapPerGradient, lastGap = double.PositiveInfinity;
        double weightOfSmoothing = lasso.Problem.Sparsity * Math.Pow(lasso.Problem.Scales.Sum(), 2);
        for (int round = 1, lastProgress = 0; ; round++)
        {
            // Smoothing by ε adds at most 0.3ε to the gap for each entry of χ.
            objective.Smoothing = weightOfSmoothing > 0 ? Math.Min(WidestSmoothing, tolerance * LatestObjective / weightOfSmoothing) : 0;
            double goal = Math.Max(tolerance * LatestObjective, certificate.Resolution) / gapPerGradient;
            double[] weights = Descend(Dampings[Math.Min(round, Dampings.Length) - 1], StepsPerRound * Math.Min(1 + (round / 8), 4), goal);
            bool isSaturated = round > 1 && weights[^1] > SaturatedWeight && Model.Rank < lasso.Design.Order;
            if (optimizer.GradientNorm > goal && !isSaturated && round % 4 != 0 && monitor.Stopped is null)
                continue;

            double gap = LatestObjective - certificate.Offer(objective.Dual());
            certificate.Report(monitor, Solver.Factored, tolerance);
            if (certificate.Gap < lastGap / 2)
                (lastGap, lastProgress) = (certificate.Gap, monitor.Iterations);
            if (certificate.Gap <= tolerance || monitor.Stopped is not null || (mayGiveUp && monitor.Iterations > lastProgress + Patience))
                return;
            if (isSaturated || gap > LargestGapPerGradient * optimizer.GradientNorm)
                Grow();
            else if (optimizer.GradientNorm <= goal)
                gapPerGradient = Math.Clamp(1.3 * gap / optimizer.GradientNorm, 1.3 * gapPerGradient, 5 * gapPerGradient);
        }
    }

    public void Dispose() => ofRank?.Dispose();

    /// <summary>Comes near the optimum through easier problems, with a wider Huber threshold and less of the ℓ1 term.</summary>
    private void Approach(ChoiFactor? warmStart, int seed)
    {
        var (design, random) = (lasso.Design, new SeededRandom(seed, Draws.Starts));
        int rank = Math.Min(design.Order, design.Order <= 64 ? 8 : 12);
        var start = warmStart?.Canonical().Padded(rank, SaturatedWeight / 10, random) ?? ChoiFactor.Random(design.Inputs, design.Outputs, rank, random);
        Allocate(start.Rank)?.Dispose();
        device.Write(start.Columns.Data, Model.Factor.Entries);
        foreach (var (threshold, smoothing, damping, steps) in warmStart is null ? Stages : Stages[^1..])
        {
            (objective.Threshold, objective.Smoothing) = (Math.Max(threshold, lasso.Problem.Threshold), smoothing);
            Descend(damping, steps, 0);
        }
    }

    /// <summary>Ends by offering its point to the certificate. Returns the Kraus weights at its start.</summary>
    private double[] Descend(double damping, int steps, double gradientGoal)
    {
        double[] weights = Model.Anchor(damping);
        optimizer.Start(objective, damping / 10);
        while (steps-- > 0 && monitor.ShouldContinue() && optimizer.Step(objective) && optimizer.GradientNorm > gradientGoal)
        {
        }

        LatestObjective = certificate.Offer(Model.Factor);
        certificate.Report(monitor, Solver.Factored, tolerance);
        return weights;
    }

    /// <summary>Replaces the operators that have died by the directions in which the certificate's slack is most negative.</summary>
    private void Grow()
    {
        int order = lasso.Design.Order;
        var workspace = lasso.Workspace;
        var descent = workspace.Grow(ref scratch, 2 * order * order).AsComplex(order, order);
        device.Scale(-1, certificate.Slack.Entries, descent.Entries);
        (projector ??= new(workspace, order)).Project(descent, descent);

        var old = Model.Factor;
        int kept = Model.Anchor(1).Count(weight => weight > SaturatedWeight * SaturatedWeight);
        int added = Math.Min(Math.Min(projector.Rank, order - kept), Math.Max(4, kept / 2));
        if (added == 0)
            return;
        var directions = descent.Entries.AsComplex(order, projector.Rank);
        lasso.Sensing.Frame.Leave(projector.Factor, directions);
        using var previous = Allocate(kept + added);
        double[] scales = [.. Enumerable.Repeat(1.0, kept)], newScales = [.. Enumerable.Repeat(Math.Sqrt(SaturatedWeight / projector.LargestEigenvalue), added)];
        device.ScaleColumns(old.ColumnRange(0, kept), scales, workspace.Grow(ref staging, order), Model.Factor.ColumnRange(0, kept));
        device.ScaleColumns(directions.ColumnRange(0, added), newScales, staging, Model.Factor.ColumnRange(kept, added));
    }

    /// <summary>Makes a model of another rank; returns the buffers of the old one, for the caller to free.</summary>
    private Workspace? Allocate(int rank)
    {
        var next = new Workspace(device);
        try
        {
            objective.Model = new(next, whitening, rank);
            optimizer = new(next, Model.Length, Memory);
            (next, ofRank) = (ofRank, next);
            return next;
        }
        catch
        {
            next?.Dispose();
            throw;
        }
    }
}
