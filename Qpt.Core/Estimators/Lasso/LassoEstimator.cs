using Qpt.Data;
using Qpt.Estimators.Robust;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Sensing;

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

    public static Estimate Run(
        TomographyData data,
        Design design,
        ReconstructionOptions options,
        OpenedDevice device,
        SolveMonitor monitor
    )
    {
        var rateFit = data.ValuesAreCounts ? FitRate(data, design, options, device, monitor) : null;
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
        int[] flagged = residuals.Flagged();
        bool crossesByRounding = bound > objective && bound - objective < certificate.Resolution;
        return new Estimate(
            Factor: channel,
            KrausRank: channel.VisibleRank,
            Solver: solver,
            Predictions: predictions,
            Corruption: residuals.Corruption(),
            Flagged: flagged,
            Warnings:
            [
                .. Warnings(design, options, flagged.Length, residuals.Misfit, data.ValuesAreCounts),
                .. rateFit?.Warnings ?? [],
            ]
        )
        {
            Objective = objective,
            LowerBound = crossesByRounding ? objective : bound,
            Rate = rateFit?.Rate,
        };
    }

    /// <summary>
    /// With an unknown rate the problem is not convex, so the rate is fixed first, on a budget of its own.
    /// </summary>
    private static Estimate FitRate(
        TomographyData data,
        Design design,
        ReconstructionOptions options,
        OpenedDevice device,
        SolveMonitor monitor
    ) => RobustEstimator.Run(data, design, options with { WarmStart = null }, device, monitor.Branch(int.MaxValue));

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
        var (objective, bound) = certificate.Recompute(channel, device.Threads);
        double slack = Agreement * (objective + problem.Threshold);
        bool agrees =
            Math.Abs(objective - certificate.Objective) <= slack
            && Math.Abs(bound - certificate.LowerBound) <= slack
            && channel.IsTracePreserving;
        return agrees ? (objective, bound) : throw DeviceException.Disagrees(device.Name);
    }

    private static IEnumerable<string> Warnings(
        Design design,
        ReconstructionOptions options,
        int flagged,
        bool misfits,
        bool hasRate
    )
    {
        if (design.DistinctRows * (1 - (flagged / (double)design.Count)) < 2 * design.Unknowns(1))
            yield return $"{design.DistinctRows} settings are too few to identify even a pure {design.Subject}, which "
                + $"has {design.Unknowns(1)} unknowns. "
                + $"A small gap proves optimality, not that the data decide the answer.";
        if (misfits)
            yield return "Over a quarter of the rows miss the fit by far more than shot noise. "
                + "Check for heavy corruption, wrong labels or losses.";
        if (options.Real)
            yield return "The matrix was restricted to be real. "
                + "That hides complex errors, so the fidelity is not a measurement of real hardware.";
        if (options.Basis.Name == "svd")
            yield return "The SVD basis of a target pulls the fit toward that target, so the fidelity to it is not "
                + "an independent measurement.";
        if (hasRate)
            yield return "The rate was fitted by the robust estimator and then held fixed; "
                + "the certificate holds for that rate.";
    }
}
