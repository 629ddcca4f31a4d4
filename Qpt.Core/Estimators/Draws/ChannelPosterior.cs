namespace Qpt.Estimators.Draws;

/// <summary>The draws near the best answer, and then those near each rival that the data cannot rule out.</summary>
internal sealed record ChannelPosterior(params DrawSet[] Modes)
{
    public DrawSet Best => Modes[0];
}
