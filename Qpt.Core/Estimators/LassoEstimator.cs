using Qpt.Kernels;

namespace Qpt;

/// <summary>Runs the paper's estimator: chooses a solver, checks its answer on the host, and reads off the corruption.</summary>
internal static class LassoEstimator
{
    /// <summary>Above this ratio of the two weights, χ has exact zeros in bulk, which smoothing approaches slowly and shrinkage hits.</summary>
    private const double SparseRegime = 0.5;

    /// <summary>A device's objective and bound must agree with the host's to this share of the objective.</summary>
    private const double Agreement = 1e-7;

    /// <summary>The lasso's own threshold is far below the noise, so a flag needs this many robust standard deviations.</summary>
    private const double FlagDeviations = 5;

    /// <summary>A spread of residuals above this multiple of the worst shot noise, or of 0.02 without shots, earns a warning.</summary>
    private const double LargestMisfit = 2.5;

    public static Estimate Run(TomographyData data, Design design, ReconstructionOptions options, OpenedDevice device, SolveMonitor monitor)
    {
        // With an unknown rate the problem is not convex, so the rate is fixed first.
        var rateFit = data.ValuesAreCounts ? RobustEstimator.Run(data, design, options with { WarmStart = null }, device, monitor) : null;
        double? rate = rateFit?.Rate;
        bool isProcess = design.Scheme == Scheme.Process;
        double unit = rate ?? 1;
        var problem = new LassoProblem(
            design, design.Sort(row => data.Rows[row].Value / unit), isProcess ? options.Mu1 : 0, isProcess ? options.Mu2 : options.Tau2, isProcess ? options.Basis : null, options.Real);

        using var workspace = new Workspace(device.Device);
        var lasso = new DeviceLasso(workspace, problem);
        var certificate = new Certificate(lasso);
        var solver = Solve(lasso, certificate, options, monitor);
        var channel = certificate.BestChannel();
        var (objective, bound) = device.Kind == DeviceKind.Cpu ? (certificate.Objective, certificate.LowerBound) : Verify(certificate, channel, problem, device, options.ThreadCount);

        double[] predictions = Array.ConvertAll(design.Unsort(Simulation.Predict(design, channel)), value => value * unit);
        double[] residuals = [.. data.Rows.Select((row, index) => row.Value - predictions[index])];
        double[] corruption = Array.ConvertAll(residuals, residual => residual - Math.Clamp(residual, -problem.Threshold * unit, problem.Threshold * unit));
        int rank = channel.Spectrum().Count(weight => weight > Estimate.VisibleWeight);

        // The upper quartile of |z| is 1.15; the median would be too small, because the lasso fits many rows exactly.
        double spread = residuals.Select(Math.Abs).Order().ElementAt(residuals.Length * 3 / 4) / 1.15;
        double[] noise = [.. data.Rows.Select(row => data.ValuesAreCounts ? Math.Sqrt(unit) : (data.ValuesAreExpectations ? 1 : 0.5) / Math.Sqrt(row.Shots ?? double.PositiveInfinity))];
        int[] flagged = [.. Enumerable.Range(0, residuals.Length).Where(row => Math.Abs(residuals[row]) > FlagDeviations * Math.Max(Math.Max(spread, noise[row]), problem.Threshold * unit))];
        bool misfits = spread > (data.HasShots || data.ValuesAreCounts ? LargestMisfit * noise.Average() : LargestMisfit * 0.02);
        return new(channel, rank, solver, predictions, corruption, flagged, [.. Warnings(design, options, flagged.Length, misfits, rate), .. rateFit?.Warnings ?? []])
        {
            Objective = objective,
            LowerBound = bound > objective && bound - objective < certificate.Resolution ? objective : bound,
            Rate = rate,
        };
    }

    private static Solver Solve(DeviceLasso lasso, Certificate certificate, ReconstructionOptions options, SolveMonitor monitor)
    {
        var (problem, start) = (lasso.Problem, options.WarmStart?.Factor);
        bool canSplit = GridMetric.Supports(lasso.Design), mustSplit = options.Solver == Solver.Splitting || problem.IsReal;
        InvalidInputException.ThrowIf(mustSplit && !canSplit, "Above four qubits, the splitting solver needs product settings with few letters on each qubit.");
        bool isAuto = options.Solver == Solver.Auto && canSplit;
        if (!mustSplit && !(isAuto && problem.Sparsity * problem.Scales[0] * problem.Scales[0] > SparseRegime * problem.Threshold))
        {
            using var factored = new FactoredSolver(lasso, certificate, monitor, options.Tolerance);
            factored.Solve(start, options.Seed, mayGiveUp: isAuto);
            if (certificate.Gap <= options.Tolerance || monitor.Stopped is not null)
                return Solver.Factored;
            start = certificate.BestChannel();
        }

        new SplittingSolver(lasso, certificate).Solve(start ?? new(lasso.Design.Inputs, new(lasso.Design.Order, 1), 1), monitor, options.Tolerance);
        return Solver.Splitting;
    }

    private static (double Objective, double Bound) Verify(Certificate certificate, ChoiFactor channel, LassoProblem problem, OpenedDevice device, int threads)
    {
        var (objective, bound) = certificate.Recompute(channel, threads);
        double slack = Agreement * (objective + problem.Threshold);
        bool agrees = Math.Abs(objective - certificate.Objective) <= slack && Math.Abs(bound - certificate.LowerBound) <= slack
            && channel.IsTracePreserving;
        return agrees ? (objective, bound) : throw DeviceException.Disagrees(device.Name);
    }

    private static IEnumerable<string> Warnings(Design design, ReconstructionOptions options, int flagged, bool misfits, double? rate)
    {
        if (design.DistinctRows * (1 - (flagged / (double)design.Count)) < 2 * Coverage.Unknowns(design, 1))
            yield return $"{design.DistinctRows} settings are too few to identify even a pure {(design.Scheme == Scheme.State ? "state" : "gate")}, which has {Coverage.Unknowns(design, 1)} unknowns. A small gap proves optimality, not that the data decide the answer.";
        if (misfits)
            yield return "Over a quarter of the rows miss the fit by far more than shot noise. Check for heavy corruption, wrong labels or losses.";
        if (options.Real)
            yield return "The matrix was restricted to be real. That hides complex errors, so the fidelity is not a measurement of real hardware.";
        if (options.Basis.Name == "svd")
            yield return "The SVD basis of a target pulls the fit toward that target, so the fidelity to it is not an independent measurement.";
        if (rate is not null)
            yield return "The rate was fitted by the robust estimator and then held fixed; the certificate holds for that rate.";
    }
}
