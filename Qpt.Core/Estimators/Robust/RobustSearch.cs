namespace Qpt.Estimators.Robust;

/// <summary>Takes the promising starts up the rank ladder, and compares where they end.</summary>
internal sealed class RobustSearch(RobustFitter fitter, RankLadder ladder, int seed)
{
    /// <summary>Starts within this much log-likelihood of the best could still overtake it at a higher rank.</summary>
    private const double Promising = 30;

    private const int MostClimbs = 4;

    /// <summary>Fits of a higher fidelity to each other than this would climb to the same end.</summary>
    private const double SameAnswer = 0.98;

    /// <summary>Below this fidelity, a fit that is a very close call is a rival.</summary>
    public const double SimilarGate = 0.93;

    /// <summary>Below this fidelity to the leader, a promising wide fit gets its own climb.</summary>
    private const double OwnClimb = 0.9;

    /// <summary>Below this fidelity, a fit that is a close call is a rival.</summary>
    public const double DifferentGate = 0.8;

    /// <summary>Below this fidelity, a better fit of the next rank is a rival.</summary>
    private const double UnrelatedGate = 0.5;

    /// <summary>
    /// About the cost of calling two more rows outliers. Wrong gates that won have been seen to lead by 9.
    /// </summary>
    public const double CloseCall = 13;
    private const double VeryCloseCall = CloseCall / 4;

    /// <summary>
    /// The tie-breakers are only a guess, so they cannot rule out a gate that the data puts this close.
    /// </summary>
    private const double NearTie = CloseCall / 2;

    /// <summary>A wide fit means something only if its unknowns stay below this share of the settings.</summary>
    private const double MostCrowded = 0.8;

    /// <summary>
    /// The weights of the two tie-breakers of <see cref="Ranking"/>. Between a plain gate and a random one they come to
    /// about a close call.
    /// </summary>
    private const double SparsityWeight = 4;
    private const double IdentityWeight = 1.5;

    /// <summary>A warm start no longer fits if its outliers, its depolarising weight or its variance grow so.</summary>
    private const double MoreOutliers = 0.05;
    private const double MoreDepolarizing = 0.1;
    private const double VarianceFactor = 2;

    private readonly Problem problem = fitter.Problem;
    private readonly SeededRandom random = new(seed, Purpose.Starts, StartStream.Climbs);

    public RobustChoice FromScratch()
    {
        var (narrow, wide) = new StartSearch(fitter, seed).Run();
        var ends = Shortlist(narrow).ConvertAll(fit => ladder.Climb(fit, random));

        // A noisy channel may lead every narrow start astray, so the wide fit gives a second opinion.
        bool isWideDetermined = problem.Unknowns(wide.Rank) < MostCrowded * problem.Design.DistinctRows;
        if (isWideDetermined && fitter.Monitor.Stopped is null)
        {
            var second = StartSearch.Sharpen(fitter, wide);
            if (Challenges(second, Leading(ends).Best))
                ends.AddRange([ladder.Climb(second, random), ladder.Reselect(second, random)]);
        }

        var choice = Leading(ends) with { Unitary = narrow.MinBy(Ranking) };

        // Complete settings have one answer. Another fit could only differ by calling good rows bad.
        if (problem.Design.IsComplete && Math.Round(choice.Best.Score.Outliers) == 0)
            return choice;

        var others = ends.Select(end => end.Best).Concat(choice.Best.Rank == 1 ? narrow : []);
        var rival = others.Where(other => IsRival(other, choice.Best)).MinBy(Ranking);
        return choice with { Rival = rival ?? Overturning(choice) };
    }

    /// <summary>
    /// Null if the earlier fit leads to markedly more outliers or more noise than it had, as after a jump of the gate.
    /// </summary>
    public RobustChoice? FromEarlier(RobustFit earlier)
    {
        var choice = ladder.Reselect(earlier with { Point = earlier.Point with { LogRate = 0 } }, random);
        var best = choice.Best;
        bool stillFits =
            best.Noise.Share < earlier.Noise.Share + MoreOutliers
            && best.Noise.Precision > earlier.Noise.Precision / VarianceFactor
            && best.Point.Depolarizing < earlier.Point.Depolarizing + MoreDepolarizing;
        return stillFits ? choice : null;
    }

    /// <summary>An answer that one more Kraus operator overturns was not decided by the data either.</summary>
    private static RobustFit? Overturning(RobustChoice choice)
    {
        var (best, above, _) = choice;
        return above is not null && above.Loss < best.Loss && above.Agreement(best) < UnrelatedGate ? above : null;
    }

    private RobustChoice Leading(List<RobustChoice> ends) => ends.OrderBy(end => Ranking(end.Best)).First();

    private bool Challenges(RobustFit second, RobustFit leader) =>
        Ranking(second) < Ranking(leader)
        || (second.Loss < leader.Loss + Promising && second.Agreement(leader) < OwnClimb);

    private bool IsRival(RobustFit other, RobustFit best)
    {
        double lead = Ranking(other) - Ranking(best);
        double agreement = other.Agreement(best);
        if (agreement < DifferentGate)
            return lead < CloseCall || ladder.Criterion(other) - ladder.Criterion(best) < NearTie;
        return agreement < SimilarGate && lead < VeryCloseCall;
    }

    /// <summary>
    /// The best few fits that differ. Many starts sharpen to one answer, and its copies must not crowd out a rival.
    /// </summary>
    private List<RobustFit> Shortlist(List<RobustFit> fits)
    {
        var chosen = new List<RobustFit>();
        double limit = fits.Min(Ranking) + Promising;
        foreach (var fit in fits.OrderBy(Ranking).TakeWhile(fit => Ranking(fit) < limit))
        {
            if (chosen.Count < MostClimbs && chosen.TrueForAll(other => other.Agreement(fit) < SameAnswer))
                chosen.Add(fit);
        }

        return chosen;
    }

    /// <summary>
    /// Lower is better: the criterion, with a preference for the gates that labs build. Those have few Pauli terms, as
    /// the paper assumes, and leave much unchanged.
    /// </summary>
    private double Ranking(RobustFit fit)
    {
        var design = problem.Design;
        if (design.Scheme == Scheme.State || design.Order > Limits.DenseOrder)
            return ladder.Criterion(fit);

        var terms = Pauli.Expansion(design.Inputs).Apply(fit.Point.Columns.LeadingColumns(1));
        double norm = Math.Sqrt(terms.SquaredNorm()) + double.Epsilon;
        double spread = Enumerable.Range(0, terms.Rows).Sum(row => terms[row, 0].Magnitude) / norm;
        double unchanged = Math.Pow(terms[0, 0].Magnitude / norm, 2) + (1.0 / terms.Rows);
        return ladder.Criterion(fit)
            + (SparsityWeight * Math.Log(Math.Max(spread, 1)))
            - (IdentityWeight * Math.Log(unchanged));
    }
}
