using Qpt.Data;
using Qpt.Forward;

namespace Qpt.Estimators.Robust;

/// <summary>The rows that the robust estimator explains, and what it may assume of the gate.</summary>
internal sealed record RobustProblem(Frequencies Data, bool IsLossy)
{
    /// <summary>
    /// A one-qubit channel or a two-qubit state has no more unknowns than this at full rank, so there is little to
    /// save.
    /// </summary>
    private const int FewUnknowns = 16;

    public Design Design => Data.Design;

    /// <summary>Whether the rank is not worth choosing: the unknowns are few, and the settings twice as many.</summary>
    /// <remarks>Losses are not counted, so that fits with and without them are judged on one scale.</remarks>
    public bool TakesFullRank =>
        (this with { IsLossy = false }).Unknowns(Design.Order) is var unknowns and <= FewUnknowns
        && Design.DistinctRows >= 2 * unknowns;

    /// <summary>
    /// The unknowns of a fit: its Kraus operators, its depolarising weight, and its losses or its rate.
    /// </summary>
    public int Unknowns(int rank)
    {
        int depolarizing = rank < Design.Order ? 1 : 0;
        int rate = Data.HasUnknownRate ? 1 : 0;
        return Design.Unknowns(rank) + depolarizing + (IsLossy ? Design.Inputs * Design.Inputs : rate);
    }

    /// <summary>About how many distinct settings a fit takes as clean. Only these can identify its unknowns.</summary>
    public double CleanSettings(RobustFit fit)
    {
        double repeats = Data.Count / (double)Design.DistinctRows;
        return Design.DistinctRows * (1 - Math.Pow(fit.Score.Outliers / Data.Count, repeats));
    }
}
