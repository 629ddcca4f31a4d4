using System.Numerics;

namespace Qpt;

/// <summary>Chooses the Kraus rank by a penalised likelihood, growing each rank from the one below.</summary>
internal sealed class RankLadder(RobustFitter fitter, double memory)
{
    /// <summary>
    /// Fitted to pure noise, the first extra operator gains about one unit of log-likelihood for each unknown, as AIC
    /// assumes, and later ones gain less. The charge falls likewise, with this slope in rank/order, down to a half.
    /// Plain AIC stops too early, and flatters a noisy two-qubit gate by up to 0.02.
    /// </summary>
    private const double ChargeSlope = 3.2;

    /// <summary>Weighs a term that grows as the unknowns near the rows, where a fit could swallow outliers.</summary>
    private const double Crowding = 0.05;

    /// <summary>A one-qubit channel or a two-qubit state has no more unknowns than this at full rank, so there is little to save.</summary>
    private const int FewUnknowns = 16;

    /// <summary>The climb goes on past a rank that earns this share of its charge.</summary>
    private const double NearlyPays = 0.8;

    private readonly RobustData data = fitter.Data;

    /// <summary>The ranks run 1, 2, 3, 4, 6, 8, 12, 16, and so on.</summary>
    public static int Above(int rank) => rank < 4 ? rank + 1 : int.IsPow2(rank) ? rank * 3 / 2 : (int)BitOperations.RoundUpToPowerOf2((uint)rank);

    /// <summary>Lower is better. Fits of any ranks compare by this.</summary>
    public double Criterion(RobustFit fit)
    {
        int rank = fit.Rank(data);
        if (TakesFullRank)
            return fit.Loss;
        double unknowns = data.Unknowns(rank), spare = Math.Max(1, data.CleanSettings(fit) - unknowns - 1);
        double charge = Enumerable.Range(1, rank - 1).Sum(below =>
            (data.Unknowns(below + 1) - data.Unknowns(below)) * (below == 1 ? 1 : Math.Max(0.5, 1 - (ChargeSlope * below / data.Design.Order))));
        return fit.Loss + charge + (Crowding * unknowns * Math.Pow(unknowns / spare, 2));
    }

    /// <summary>The best fit from <paramref name="first"/> upward, and the one above it if that was tried.</summary>
    public (RobustFit Best, RobustFit? Above) Climb(RobustFit first, SeededRandom random)
    {
        var rungs = new List<RobustFit>();
        void Record(RobustFit fit)
        {
            rungs.Add(fit);
            fitter.Monitor.Report($"rank {fit.Rank(data)}", 1 - (2.0 / (rungs.Count + 1)), Criterion(fit), rank: fit.Rank(data));
        }

        Record(first);
        while (CanClimb(rungs[^1]) && fitter.Monitor.Stopped is null)
        {
            RobustFit last = rungs[^1], fit = Grow(last, random);
            Record(fit);
            double gain = last.Loss - fit.Loss, charge = Criterion(fit) - Criterion(last) + gain;
            if (gain < NearlyPays * charge && !TakesFullRank)
                break;
        }

        int best = TakesFullRank ? rungs.Count - 1 : rungs.IndexOf(rungs.MinBy(Criterion)!);
        return (rungs[best], rungs.ElementAtOrDefault(best + 1));
    }

    /// <summary>Chooses the rank again for data that an earlier fit nearly describes, starting two ranks below it.</summary>
    public (RobustFit Best, RobustFit? Above) Reselect(RobustFit earlier, SeededRandom random)
    {
        int rank = earlier.Rank(data), lowest = Below(Below(rank));
        return Climb(fitter.Refine(fitter.Reconsider(lowest < rank ? earlier.Truncated(data, lowest, random) : earlier)), random);
    }

    public bool FitsInMemory(int rank) => Workload.BytesAt(data.Design, rank, formsMatrix: false) < memory;

    private bool TakesFullRank => data.Unknowns(data.Design.Order) is var unknowns && unknowns <= FewUnknowns && data.Design.DistinctRows >= 2 * unknowns;

    private static int Below(int rank) => rank <= 4 ? Math.Max(1, rank - 1) : int.IsPow2(rank) ? rank * 3 / 4 : 1 << int.Log2(rank);

    private bool CanClimb(RobustFit fit) => Above(fit.Rank(data)) is var rank && rank <= data.Design.Order
        && data.Unknowns(rank) < 0.9 * data.CleanSettings(fit) && FitsInMemory(rank);

    private RobustFit Grow(RobustFit fit, SeededRandom random)
    {
        int rank = Above(fit.Rank(data)), tries = data.Design.Order <= 16 ? 3 : 1;
        return Enumerable.Range(0, tries).Select(_ => fitter.Refine(fitter.Reconsider(fit.Widened(data, rank, random)))).MinBy(candidate => candidate.Loss)!;
    }
}
