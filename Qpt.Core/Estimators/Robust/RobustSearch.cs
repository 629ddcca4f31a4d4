namespace Qpt;

/// <summary>The chosen fit, the fit of the next rank, and any other answer that the data cannot rule out.</summary>
internal sealed record RobustChoice(RobustFit Best, RobustFit? Above, RobustFit? Rival);

/// <summary>Takes the promising starts up the rank ladder, and compares where they end.</summary>
internal sealed class RobustSearch(RobustFitter fitter, RankLadder ladder, int seed)
{
    /// <summary>Starts within this much log-likelihood of the best could still overtake it at a higher rank.</summary>
    private const double Promising = 30;

    private const int MostClimbs = 4;
    private const double SameAnswer = 0.98;

    /// <summary>About the cost of calling two more rows outliers. Wrong gates that won have been seen to lead by 9.</summary>
    private const double CloseCall = 13;

    /// <summary>The weights of the two tie-breakers. Together they come to a few units, so they decide nothing but close calls.</summary>
    private const double SparsityWeight = 4, IdentityWeight = 1.5;

    private readonly RobustData data = fitter.Data;
    private readonly SeededRandom random = new(seed, Draws.Starts, -1);

    public RobustChoice FromScratch()
    {
        var starts = new StartSearch(fitter, seed);
        var (narrow, wide) = starts.Run();
        var ends = Shortlist(narrow).ConvertAll(fit => ladder.Climb(fit, random));

        // A noisy channel may lead every narrow start astray, so the wide fit gives a second opinion.
        if (data.Unknowns(wide.Rank(data)) < 0.8 * data.Design.DistinctRows && fitter.Monitor.Stopped is null)
        {
            RobustFit leader = ends.MinBy(end => Cost(end.Best)).Best, second = starts.Sharpen(wide);
            if (Cost(second) < Cost(leader) || (second.Loss < leader.Loss + Promising && second.Observed(data).Map.Fidelity(leader.Observed(data).Map) < 0.9))
                ends.AddRange(ladder.Climb(second, random), ladder.Reselect(second, random));
        }

        var (best, above) = ends.MinBy(end => Cost(end.Best));
        var map = best.Observed(data).Map;
        bool IsRival(RobustFit other) => Cost(other) - Cost(best) is var lead && other.Observed(data).Map.Fidelity(map) is var agreement
            && (agreement < 0.8 ? lead < CloseCall : agreement < 0.93 && lead < CloseCall / 4);

        // An answer that one more Kraus operator overturns was not decided by the data either.
        var overturning = above is not null && above.Loss < best.Loss && above.Observed(data).Map.Fidelity(map) < 0.5 ? above : null;
        return new(best, above, ends.Select(end => end.Best).Concat(best.Rank(data) == 1 ? narrow : []).Where(IsRival).MinBy(Cost) ?? overturning);
    }

    /// <summary>Null if the earlier fit leads to markedly more outliers or more noise than it had, as after a jump of the gate.</summary>
    public RobustChoice? FromEarlier(RobustFit earlier)
    {
        var (best, above) = ladder.Reselect(earlier with { LogRate = 0 }, random);
        return best.Noise.Share < earlier.Noise.Share + 0.05 && best.Noise.Precision > earlier.Noise.Precision / 2 && best.Depolarizing < earlier.Depolarizing + 0.1
            ? new(best, above, null) : null;
    }

    /// <summary>The best few fits that differ. Many starts sharpen to one answer, and its copies must not crowd out a rival.</summary>
    private List<RobustFit> Shortlist(List<RobustFit> fits)
    {
        var chosen = new List<RobustFit>();
        double limit = fits.Min(Cost) + Promising;
        foreach (var fit in fits.OrderBy(Cost).TakeWhile(fit => Cost(fit) < limit && chosen.Count < MostClimbs))
        {
            if (chosen.TrueForAll(other => other.Observed(data).Map.Fidelity(fit.Observed(data).Map) < SameAnswer))
                chosen.Add(fit);
        }

        return chosen;
    }

    /// <summary>
    /// The criterion, with a slight preference for the gates that labs build: those with few Pauli terms, as the paper
    /// assumes, and those that leave much unchanged.
    /// </summary>
    private double Cost(RobustFit fit)
    {
        if (data.Design.Scheme == Scheme.State || data.Design.Order > Limits.DenseOrder)
            return ladder.Criterion(fit);
        var terms = Pauli.Expansion(data.Design.Inputs).Apply(fit.Columns.LeadingColumns(1));
        double norm = Math.Sqrt(terms.SquaredNorm()) + double.Epsilon, spread = Enumerable.Range(0, terms.Rows).Sum(row => terms[row, 0].Magnitude) / norm;
        return ladder.Criterion(fit) + (SparsityWeight * Math.Log(Math.Max(spread, 1))) - (IdentityWeight * Math.Log(Math.Pow(terms[0, 0].Magnitude / norm, 2) + (1.0 / terms.Rows)));
    }
}
