using Qpt.Forward;

namespace Qpt.Estimators.Robust;

/// <summary>Chooses the Kraus rank by a penalised likelihood, growing each rank from the one below.</summary>
internal sealed class RankLadder(RobustFitter fitter, double memory)
{
    /// <summary>
    /// Fitted to pure noise, the first extra operator gains about one unit of log-likelihood for each unknown, as AIC
    /// assumes, and later ones gain less. The charge falls likewise, with this slope in rank/order, down to a half.
    /// Plain AIC stops too early, and flatters a noisy two-qubit gate by up to 0.02.
    /// </summary>
    private const double ChargeSlope = 3.2;
    private const double LeastCharge = 0.5;

    /// <summary>Weighs a term that grows as the unknowns near the rows, where a fit could swallow outliers.</summary>
    private const double Crowding = 0.05;

    /// <summary>No rank is tried whose unknowns exceed this share of the clean settings.</summary>
    private const double MostCrowded = 0.9;

    /// <summary>The climb goes on past a rank that earns this share of its charge.</summary>
    private const double NearlyPays = 0.8;

    /// <summary>Up to two qubits a new column often ends in a false minimum, and more tries cost little.</summary>
    private const int SmallOrder = 16;
    private const int SmallTries = 3;

    private readonly Problem problem = fitter.Problem;

    /// <summary>Lower is better. Fits of any ranks compare by this.</summary>
    public double Criterion(RobustFit fit)
    {
        if (problem.TakesFullRank)
            return fit.Loss;
        double charge = Enumerable.Range(1, fit.Rank - 1).Sum(ChargeAbove);
        double unknowns = problem.Unknowns(fit.Rank);
        double spare = Math.Max(1, problem.CleanSettings(fit.Score.Outliers) - unknowns - 1);
        return fit.Loss + charge + (Crowding * unknowns * Math.Pow(unknowns / spare, 2));
    }

    /// <summary>The best fit from <paramref name="first"/> upward, and the one above it if that was tried.</summary>
    public RobustChoice Climb(RobustFit first, SeededRandom random)
    {
        List<RobustFit> rungs = [first];
        Report(rungs);
        while (CanClimb(rungs[^1]) && fitter.Monitor.Stopped is null)
        {
            rungs.Add(Grow(rungs[^1], random));
            Report(rungs);
            if (!problem.TakesFullRank && !Pays(rungs[^2], rungs[^1]))
                break;
        }

        int best = problem.TakesFullRank
            ? rungs.Count - 1
            : Enumerable.Range(0, rungs.Count).MinBy(rung => Criterion(rungs[rung]));
        return new RobustChoice(rungs[best], rungs.ElementAtOrDefault(best + 1));
    }

    /// <summary>
    /// Chooses the rank again for data that an earlier fit nearly describes, starting two rungs below it.
    /// </summary>
    public RobustChoice Reselect(RobustFit earlier, SeededRandom random)
    {
        int lowest = Below(Below(earlier.Rank));
        var start = lowest < earlier.Rank ? earlier.Point.Truncated(lowest, random) : earlier.Point;
        return Climb(fitter.Reconsider(start, earlier.Noise), random);
    }

    public bool FitsInMemory(int rank) => Footprint.Bytes(problem.Design, rank, formsMatrix: false) < memory;

    private static int Below(int rank)
    {
        if (rank <= 4)
            return Math.Max(1, rank - 1);
        return int.IsPow2(rank) ? rank * 3 / 4 : 1 << int.Log2(rank);
    }

    private double ChargeAbove(int rank)
    {
        double each = rank == 1 ? 1 : Math.Max(LeastCharge, 1 - (ChargeSlope * rank / problem.Design.Order));
        return (problem.Unknowns(rank + 1) - problem.Unknowns(rank)) * each;
    }

    private bool Pays(RobustFit lower, RobustFit higher)
    {
        double gain = lower.Loss - higher.Loss;
        double charge = Criterion(higher) - Criterion(lower) + gain;
        return gain >= NearlyPays * charge;
    }

    private bool CanClimb(RobustFit fit)
    {
        int rank = Problem.RankAbove(fit.Rank);
        return rank <= problem.Design.Order
            && problem.Unknowns(rank) < MostCrowded * problem.CleanSettings(fit.Score.Outliers)
            && FitsInMemory(rank);
    }

    private RobustFit Grow(RobustFit fit, SeededRandom random)
    {
        int tries = problem.Design.Order <= SmallOrder ? SmallTries : 1;
        return Enumerable
            .Range(0, tries)
            .Select(_ => fitter.Reconsider(fit.Point.Widened(Problem.RankAbove(fit.Rank), random), fit.Noise))
            .OrderBy(candidate => candidate.Loss)
            .First();
    }

    private void Report(List<RobustFit> rungs)
    {
        var top = rungs[^1];
        fitter.Monitor.Report(
            $"rank {top.Rank}",
            1 - ((1 - StartSearch.StartsShare) * 2 / (rungs.Count + 1)),
            Criterion(top)
        );
    }
}
