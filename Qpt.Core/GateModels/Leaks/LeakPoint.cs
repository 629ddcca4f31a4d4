namespace Qpt.GateModels.Leaks;

/// <summary>One gate's leakage, on the host.</summary>
/// <param name="Kept">The operator that takes its two-level output to what stays in the computational space.</param>
/// <param name="Exchanged">The share of its state that a coherent exchange moves in one gate.</param>
internal sealed record LeakPoint(HostMatrix Kept, double Exchanged)
{
    /// <summary>The share that stays of a maximally mixed state.</summary>
    public double MeanKept => Kept.SquaredNorm() / Kept.Rows;

    /// <summary>The Kraus columns of the computational block.</summary>
    public HostMatrix Block(HostMatrix columns) =>
        ChoiFactor.FromKraus([.. new ChoiFactor(Kept.Rows, columns).Kraus().Select(kraus => Kept * kraus)]).Columns;

    /// <summary>What each computational input loses, under these columns and so much depolarising.</summary>
    public double[] Losses(HostMatrix columns, double flips)
    {
        var (before, after) = (
            new ChoiFactor(Kept.Rows, columns).KrausSum,
            new ChoiFactor(Kept.Rows, Block(columns)).KrausSum
        );
        return
        [
            .. Enumerable
                .Range(0, Kept.Rows)
                .Select(k => Math.Max(0, (before[k, k] - after[k, k]).Real + (flips * (1 - MeanKept)))),
        ];
    }
}
