using Qpt.Apparatus;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Euclid = MathNet.Numerics.Euclid;

namespace Qpt.Estimators.Joint;

/// <summary>Fits a gate that is repeated, or its apparatus with it, or both.</summary>
/// <remarks>
/// The robust estimator finds the gate from the shortest circuits. <see cref="DepthSearch"/> takes it from there to all
/// of them, and the usual chains then draw the gate and the apparatus together.
/// </remarks>
internal static class JointEstimator
{
    /// <summary>
    /// The first fit takes longer circuits until it has this many numbers for each unknown of a unitary.
    /// </summary>
    private const double RowsPerUnknown = 6;

    /// <summary>
    /// Beyond this multiple of the shortest circuits that could do, they would only add false minima.
    /// </summary>
    private const int Reach = 4;

    /// <summary>
    /// The robust fit of the shortest circuits that apply the gate, in a rough guess at the apparatus.
    /// </summary>
    public static Fit FirstLook(FitRun run)
    {
        var (data, options) = (run.Problem.Data, run.Options);
        var spam = options.FitsApparatus(data) ? RoughErrors(data, options.Spam) : options.Spam;
        var shortest = data.AtDepths(1, Shortest(run.Problem.Design));
        return RobustEstimator.Search(run with { Problem = new Problem(shortest, options with { Spam = spam }) });
    }

    /// <param name="run">The whole data, with any calibration as it was given.</param>
    /// <param name="first">The <see cref="FirstLook"/>, or the quick fit of data without repeats.</param>
    /// <param name="samples">Whether to go on to the posterior.</param>
    public static Fit Run(FitRun run, Fit first, bool samples)
    {
        var (data, options) = (run.Problem.Data, run.Options);
        bool fits = options.FitsApparatus(data);
        var idle = fits ? options.Spam?.Source : null;
        var joined = options with { Spam = null, Draws = options.DrawCount(data) };
        var whole = idle is null ? run : run with { Problem = new Problem(data.WithIdle(idle), joined) };
        var fit = Search(whole, first, fits ? new FittedApparatus(whole.Problem.Design) : null);
        if (samples)
        {
            run.Monitor.Head(toward: 1);
            fit = PosteriorEstimator.Refine(fit, whole);
        }

        if (idle is null)
            return fit;

        // The result speaks of the data's own rows only.
        static QubitSpam Errors(FittedQubit qubit) =>
            new(qubit.Thermal.Value, Math.Max(0, qubit.P1Given0.Value), Math.Max(0, qubit.P0Given1.Value));
        var posed = new Problem(data, options with { Spam = options.Spam?.AsFitted(fit.FittedQubits.Select(Errors)) });
        int rows = data.Rows.Count;
        fit = fit with { Posed = posed, Evidence = data.HasRepeats ? fit.Evidence : first.Evidence };
        return fit.WithRows(fit.Predictions[..rows], fit.OutlierProbabilities![..rows]);
    }

    private static Fit Search(FitRun run, Fit first, FittedApparatus? apparatus)
    {
        var (problem, search) = (run.Problem, new DepthSearch(run));
        var starts = new[] { first.Search?.Best, first.Search?.Rival }.OfType<RobustFit>();
        JointPoint[] ends =
        [
            .. starts
                .Select(start => search.From(start, first.Design.Longest, apparatus))
                .OrderBy(end => end.Gate.Loss),
        ];
        var (best, other) = (ends[0].Gate, ends[^1].Gate);
        bool isClose = other.Loss < best.Loss + RobustSearch.CloseCall;
        var rival = isClose && other.Agreement(best) < RobustSearch.SimilarGate ? other : null;
        var map = best.Point.Map();
        var found = new Fit(problem, map, first.KrausRank, Solver.Factored)
        {
            Search = new RobustChoice(best, Above: null, rival),
            Rival = rival?.Point.Map(),
            Evidence = new Evidence(best.Score, best.Loss, Rank: 1, NextRankGain: null),
            Noise = best.Noise,
            NoiseScale = best.Noise.Scale(problem.Frequencies),
            Apparatus = ends[0].Apparatus,
            FittedQubits = ends[0].Apparatus is { } fitted
                ? fitted.Describe([fitted.Point], values => new(values[0], null))
                : [],
        };
        return found.WithRows(problem.Frequencies.AsInput(ends[0].Means), problem.Design.Unsort(ends[0].Outliers));
    }

    /// <summary>
    /// The most repeats in the first fit. Together they must have no common factor, or any root would do.
    /// </summary>
    private static int Shortest(Design design)
    {
        var depths = design
            .Cells()
            .Zip(design.RepeatsOfRow)
            .Distinct()
            .CountBy(row => row.Second)
            .Where(depth => depth.Key > 0);
        double wanted = RowsPerUnknown * design.Unknowns(1) / (1 - (1.0 / design.Outputs));
        (long Factor, int Rows, int Longest, int Limit) taken = (0, 0, 0, int.MaxValue);
        foreach (var (depth, rows) in depths.OrderBy(depth => depth.Key))
        {
            if (taken.Factor == 1 && (taken.Rows >= wanted || depth > taken.Limit))
                break;
            long factor = Euclid.GreatestCommonDivisor(taken.Factor, depth);
            taken = (factor, taken.Rows + rows, depth, taken.Factor == 1 ? taken.Limit : Reach * depth);
        }

        return taken.Longest;
    }

    /// <summary>
    /// Without these the first fit would take the apparatus's errors for the gate's, at a needless rank.
    /// </summary>
    private static SpamModel? RoughErrors(TomographyData data, SpamModel? calibration)
    {
        try
        {
            calibration ??= data.Depths[0] == 0 ? SpamModel.Estimate(data.AtDepths(0, 0)) : null;
            return calibration?.WithThermalShare(0.5);
        }
        catch (InvalidInputException)
        {
            // The circuits with no gate are too few or too bad to go by, and the search does without.
            return null;
        }
    }
}
