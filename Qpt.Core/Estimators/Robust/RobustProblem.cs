using Qpt.Data;

namespace Qpt.Estimators.Robust;

/// <summary>The rows that the robust estimator explains, and what it may assume of the gate.</summary>
internal sealed record RobustProblem(Frequencies Data, bool IsLossy)
{
    public Design Design => Data.Design;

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
