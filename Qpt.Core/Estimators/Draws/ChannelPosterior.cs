namespace Qpt.Estimators.Draws;

/// <summary>The draws near the best gate, and near any rival that fits about as well.</summary>
internal sealed record ChannelPosterior(DrawSet Best, DrawSet? Rival)
{
    public IEnumerable<DrawSet> Modes => Rival is null ? [Best] : [Best, Rival];
}
