using Qpt.Estimators.Robust;
using Qpt.Forward;

namespace Qpt.Estimators.Lasso;

/// <summary>
/// Runs the paper's estimator: chooses a solver, checks its answer on the host, and reads off the corruption.
/// </summary>
internal static class LassoEstimator
{
    /// <summary>
    /// Above this ratio of the two weights, χ has exact zeros in bulk, which smoothing approaches slowly and shrinkage
    /// hits.
    /// </summary>
    private const double SparseRegime = 0.5;

    /// <summary>A device's objective and bound must agree with the host's to this share of the objective.</summary>
    private const double Agreement = 1e-7;

    public static Fit Run(FitRun run)
    {
        var (posed, device, monitor) = run;
        var (data, design, options) = (posed.Data, posed.Design, posed.Options);

        // With an unknown rate the problem is not convex, so the rate is fixed first, on a budget of its own.
        var rateFit = data.ValuesAreCounts ? RobustEstimator.Run(run.Aside()) : null;
        double unit = rateFit?.Rate ?? 1;
        var problem = Pose(design, design.Sort(row => data.Rows[row].Value / unit), options);

        using var workspace = new Workspace(device.Device);
        var lasso = new DeviceLasso(workspace, problem);
        var certificate = new Certificate(lasso);
        var solver = Solve(lasso, certificate, options, monitor);
        var channel = certificate.BestChannel();
        var (objective, bound) =
            device.Kind == DeviceKind.Cpu
                ? (certificate.Objective, certificate.LowerBound)
                : Verify(certificate, channel, problem, device);

        double[] predictions = Array.ConvertAll(design.Unsort(ForwardModel.Predict(design, channel)), value =>
            value * unit
        );
        var residuals = new LassoResiduals(data, predictions, unit, problem.Threshold * unit);

        bool crossesByRounding = bound > objective && bound - objective < certificate.Resolution;
        return new Fit(posed, channel, channel.VisibleRank, solver)
        {
            Predictions = predictions,
            Corruption = residuals.Corruption(),
            Flagged = residuals.Flagged(),
            Misfits = residuals.Misfit,
            Objective = objective,
            LowerBound = crossesByRounding ? objective : bound,
            Rate = rateFit?.Rate,
        };
    }

    private static LassoProblem Pose(Design design, double[] values, ReconstructionOptions options) =>
        design.Scheme == Scheme.Process
            ? new LassoProblem(design, values, options.Mu1, options.Mu2, options.Basis, options.Real)
            : new LassoProblem(design, values, Sparsity: 0, options.Tau2, Basis: null, options.Real);

    private static Solver Solve(
        DeviceLasso lasso,
        Certificate certificate,
        ReconstructionOptions options,
        SolveMonitor monitor
    )
    {
        var problem = lasso.Problem;
        bool canSplit = GridMetric.Supports(lasso.Design);
        bool mustSplit = options.Solver == Solver.Splitting || problem.IsReal;
        InvalidInputException.ThrowIf(
            mustSplit && !canSplit,
            "Above four qubits, the splitting solver needs product settings with few letters on each qubit."
        );
        bool maySplit = options.Solver == Solver.Auto && canSplit;
        bool isSparse = problem.Sparsity * problem.Scales[0] * problem.Scales[0] > SparseRegime * problem.Threshold;

        var start = options.WarmStart?.Factor;
        if (!mustSplit && !(maySplit && isSparse))
        {
            using var factored = new FactoredSolver(lasso, certificate, monitor, options.Tolerance);
            factored.Solve(start, options.Seed, mayGiveUp: maySplit);
            if (certificate.Gap <= options.Tolerance || monitor.Stopped is not null)
                return Solver.Factored;
            start = certificate.BestChannel();
        }

        start ??= new ChoiFactor(lasso.Design.Inputs, new HostMatrix(lasso.Design.Order, 1), Depolarizing: 1);
        new SplittingSolver(lasso, certificate).Solve(start, monitor, options.Tolerance);
        return Solver.Splitting;
    }

    private static (double Objective, double Bound) Verify(
        Certificate certificate,
        ChoiFactor channel,
        LassoProblem problem,
        OpenedDevice device
    )
    {
        var (objective, bound) = certificate.Recompute(channel);
        double slack = Agreement * (objective + problem.Threshold);
        bool agrees =
            Math.Abs(objective - certificate.Objective) <= slack
            && Math.Abs(bound - certificate.LowerBound) <= slack
            && channel.IsTracePreserving;
        return agrees ? (objective, bound) : throw DeviceException.Disagrees(device.Name);
    }
}
