using Qpt.Apparatus;
using Qpt.Forward;

namespace Qpt.Estimators;

/// <summary>Some data, and what an estimator is to assume about it.</summary>
internal sealed class Problem
{
    /// <summary>
    /// A one-qubit channel or a two-qubit state has no more unknowns than this at full rank, so there is little to
    /// save.
    /// </summary>
    private const int FewUnknowns = 16;

    private readonly Lazy<Frequencies> frequencies;

    public Problem(TomographyData data, ReconstructionOptions options, Design? design = null)
    {
        Data = data;
        Options = options;
        Design = design ?? Apparatus.Realize(data.Rows);
        KrausSensing.RequireSupported(Design);
        frequencies = new(() => new Frequencies(data, Design));
    }

    public TomographyData Data { get; }

    public ReconstructionOptions Options { get; }

    public IApparatus Apparatus => new KnownApparatus(Options.Spam);

    /// <summary>The rows, as that apparatus realises them.</summary>
    public Design Design { get; }

    public Frequencies Frequencies => frequencies.Value;

    /// <summary>Whether the rank is not worth choosing: the unknowns are few, and the settings twice as many.</summary>
    /// <remarks>Losses are not counted, so that fits with and without them are judged on one scale.</remarks>
    public bool TakesFullRank =>
        Unknowns(Design.Order, isLossy: false) is var unknowns and <= FewUnknowns
        && Design.DistinctRows >= 2 * unknowns;

    /// <summary>The ranks that are tried run 1, 2, 3, 4, 6, 8, 12, 16, and so on.</summary>
    public static int RankAbove(int rank)
    {
        if (rank < 4)
            return rank + 1;
        return int.IsPow2(rank) ? rank * 3 / 2 : (int)BitOperations.RoundUpToPowerOf2((uint)rank);
    }

    /// <summary>The same data under other options.</summary>
    public Problem With(ReconstructionOptions options) =>
        new(Data, options, options.Spam == Options.Spam ? Design : null);

    /// <summary>
    /// The unknowns of a fit: its Kraus operators, its depolarising weight, and its losses or its rate.
    /// </summary>
    public int Unknowns(int rank) => Unknowns(rank, Options.Lossy);

    /// <summary>About how many distinct settings are left by so many outliers. Only these identify anything.</summary>
    public double CleanSettings(double outliers)
    {
        double repeats = Design.Count / (double)Design.DistinctRows;
        return Design.DistinctRows * (1 - Math.Pow(outliers / Design.Count, repeats));
    }

    private int Unknowns(int rank, bool isLossy)
    {
        int depolarizing = rank < Design.Order ? 1 : 0;
        int rate = Data.ValuesAreCounts ? 1 : 0;
        return Design.Unknowns(rank) + depolarizing + (isLossy ? Design.Inputs * Design.Inputs : rate);
    }
}
