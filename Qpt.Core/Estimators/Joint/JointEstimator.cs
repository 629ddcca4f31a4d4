using Qpt.Apparatus;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.GateModels.Leaks;
using Euclid = MathNet.Numerics.Euclid;

namespace Qpt.Estimators.Joint;

/// <summary>Fits a gate that is repeated, or that leaks, or its apparatus with it.</summary>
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

    /// <summary>With fewer, only one or two circuits may tell each qubit's phase from its opposite.</summary>
    private const int FewOddCircuits = 12;

    /// <summary>So many <see cref="Aliases"/> are followed in turn, while each is better than the last.</summary>
    private const int MostSlips = 3;

    /// <summary>
    /// The robust fit of the shortest circuits that apply the gate, in a rough guess at the apparatus.
    /// </summary>
    public static Fit FirstLook(FitRun run)
    {
        var (data, options) = (run.Problem.Data, run.Options);
        bool fits = options.FitsApparatus(data);
        data = data.HasThreeLevels ? data.WithoutLeaked().Data : data;
        var spam = fits ? RoughErrors(data, options.Spam) : options.Spam;
        var shortest = data.AtDepths(
            1,
            Shortest(run.Problem.Design.HasThreeLevels ? new Design(data.Rows) : run.Problem.Design)
        );
        return RobustEstimator.Search(run with { Problem = new Problem(shortest, options with { Spam = spam }) });
    }

    /// <param name="run">The whole data, with any calibration as it was given.</param>
    /// <param name="first">The <see cref="FirstLook"/>, or the quick fit of data without repeats.</param>
    /// <param name="samples">Whether to go on to the posterior.</param>
    public static Fit Run(FitRun run, Fit first, bool samples)
    {
        var (data, options) = (run.Problem.Data, run.Options);
        bool isFitted = options.FitsApparatus(data);
        var idle = isFitted ? options.Spam?.Source : null;
        var joined = options with { Spam = null, Draws = options.DrawCount(data) };
        var whole = idle is null ? run : run with { Problem = new Problem(data.WithIdle(idle), joined) };
        var fits = Search(whole, first, isFitted ? new FittedApparatus(whole.Problem.Design) : null);
        var fit = fits[0];
        if (samples)
        {
            run.Monitor.Head(toward: 1);
            fit = PosteriorEstimator.Refine(fit, whole, fits[1..]);
        }

        if (idle is null)
            return fit;

        // The result speaks of the data's own rows only.
        static QubitSpam Errors(FittedQubit qubit) =>
            new(qubit.Thermal.Value, Math.Max(0, qubit.P1Given0.Value), Math.Max(0, qubit.P0Given1.Value));
        var posed = new Problem(data, options with { Spam = options.Spam?.AsFitted(fit.FittedQubits.Select(Errors)) });
        int rows = data.Rows.Count;
        fit = fit with { Posed = posed, Evidence = run.Problem.Design.IsScheduled ? fit.Evidence : first.Evidence };
        return fit.WithRows(fit.Predictions[..rows], fit.OutlierProbabilities![..rows]);
    }

    /// <summary>The best fit, and then any with another phase of its exchange that is about as good.</summary>
    private static Fit[] Search(FitRun run, Fit first, FittedApparatus? apparatus)
    {
        Fit[] fits = [.. LeakPriors(run.Problem.Data, first).Select(leaks => Search(run, first, apparatus, leaks))];
        static double Loss(Fit fit) => RobustEstimator.BestOf(fit).Loss;
        return [.. fits.OrderBy(Loss).Where(fit => !(Loss(fit) > fits.Min(Loss) + RobustSearch.CloseCall))];
    }

    private static LeakPrior?[] LeakPriors(TomographyData data, Fit first)
    {
        if (!data.HasThreeLevels)
            return [null];

        // One gate cannot tell an exchange from a rate.
        bool couldSwing = data.Qubits <= ExchangeScan.MostQubits && data.Depths.Count(depth => depth > 0) > 1;
        var exchanges = couldSwing ? new ExchangeScan(data, first.NearestUnitary().Kraus()[0]).Run() : [];
        return [.. exchanges.DefaultIfEmpty().Select(exchange => new LeakPrior(data.Qubits, exchange))];
    }

    private static Fit Search(FitRun run, Fit first, FittedApparatus? apparatus, LeakPrior? leaks)
    {
        var (problem, search) = (run.Problem, new DepthSearch(run));
        List<JointPoint> ends =
        [
            .. Starts(problem.Data, first)
                .Select(start => search.From(start, first.Design.Longest, apparatus, leaks))
                .OrderBy(end => end.Gate.Loss),
        ];
        for (int slip = 0; slip < MostSlips; slip++)
        {
            var leader = ends[0];
            var others = Aliases
                .Of(run, leader)
                .Select(alias => search.Finish(leader with { Gate = leader.Gate with { Point = alias } }));
            ends = [.. ends.Concat(others).OrderBy(end => end.Gate.Loss)];
            if (ReferenceEquals(ends[0], leader))
                break;
        }

        var best = ends[0].Gate;
        var rival = ends.Select(end => end.Gate)
            .FirstOrDefault(other =>
                other.Loss < best.Loss + RobustSearch.CloseCall
                && other != best
                && other.Agreement(best) < RobustSearch.SimilarGate
            );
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
        if (ends[0] is { Leaks: { } prior, Leak: { } leak })
            found = WithLeakage(found, prior, leak);
        return found.WithRows(problem.Frequencies.AsInput(ends[0].Means), problem.Design.Unsort(ends[0].Outliers));
    }

    /// <summary>
    /// The first look's gates; and for a study of leakage with few odd repeats, also those a half turn off.
    /// </summary>
    /// <remarks>
    /// Even repeats cannot show a half turn about z, and the first look may have written the odd ones off.
    /// </remarks>
    private static IEnumerable<RobustFit> Starts(TomographyData data, Fit first)
    {
        var best = RobustEstimator.BestOf(first);
        bool isDoubtful =
            data.HasThreeLevels
            && data.AllCircuits.Count(circuit => data.Rows[circuit.Rows[0]].Repeats % 2 == 1) < FewOddCircuits;
        RobustFit Turned(int qubit) => best with { Point = best.Point.Turned(3 << (2 * qubit), Math.PI / 2) };

        // With few circuits, more operators can explain a bad one by an error that repeats would show to be absent.
        var unitary = first.Search?.Unitary;
        bool isApart = data.HasRepeats && unitary?.Agreement(best) < RobustSearch.DifferentGate;
        return new[] { best, first.Search?.Rival, isApart ? unitary : null }
            .OfType<RobustFit>()
            .Concat(Enumerable.Range(0, isDoubtful ? data.Qubits : 0).Select(Turned));
    }

    /// <summary>The fit with its computational block as its channel.</summary>
    private static Fit WithLeakage(Fit fit, LeakPrior prior, LeakPoint leak)
    {
        var columns = fit.Factor.Expanded().Columns;
        var block = leak.Block(columns);
        return fit with
        {
            Factor = new ChoiFactor(fit.Factor.Inputs, block.WithWeight(1)),
            SuccessProbability = Math.Min(1, block.SquaredNorm()),
            Leaks = prior,
            Leakage = Leakage.Of(
                [
                    [(leak.Losses(columns, flips: 0), leak.Exchanged)],
                ],
                prior.Exchange
            ),
        };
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
