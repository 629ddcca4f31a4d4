using Qpt.Estimators.Draws;

namespace Qpt.Results.Tuning;

/// <summary>Finds a gate's <see cref="VirtualZ"/>, and fits the angles again for each draw.</summary>
internal static class PhaseAnalysis
{
    public static VirtualZ Of(Channel channel, Channel target, ChannelPosterior? posterior)
    {
        var search = new PhaseSearch(target.Factor);
        double[] angles = search.Best(channel.Factor);

        // Rotating the target the other way gives the same fidelity, and leaves the draws as they are.
        var moved = Rotated(target, Array.ConvertAll(angles, angle => -angle)).Factor;
        double fidelity = (1 - channel.Leakage) * channel.Factor.Fidelity(moved);
        if (posterior is null)
            return new VirtualZ(Array.ConvertAll(angles, angle => new Estimate(angle, null)), fidelity, null);

        var climbs = Array.ConvertAll(posterior.Modes, mode =>
            Array.ConvertAll(mode.All, draw => search.Ascend(draw.Columns, angles))
        );
        Estimate Angle(double value, int index) =>
            new(
                value,
                Intervals.Around(value, climbs.Select(mode => Quantiles.Of(mode.Select(end => end.Angles[index]))))
            );
        var ofModes = posterior.Modes.Zip(climbs, (mode, ends) =>
            Interval(mode, moved, [.. ends.Select(end => end.Gain)])
        );
        var (low, high) = Intervals.Around(fidelity, ofModes);
        return new VirtualZ([.. angles.Select(Angle)], fidelity, (low, Math.Min(high, 1)));
    }

    /// <summary>The channel between those rotations.</summary>
    public static Channel Rotated(Channel channel, double[] angles) =>
        new(
            channel.Factor with
            {
                Columns = PhaseSearch.Rotated(channel.Factor.Columns, angles),
            },
            channel.SuccessProbability
        );

    /// <summary>From the low end with the reported angles, to the high end with the best ones.</summary>
    /// <remarks>
    /// The gains are the part of the <see cref="CoherentScatter"/> that lies along the angles. The fit has taken that
    /// noise out already, so to correct for it as well would flatter the gate.
    /// </remarks>
    private static (double Low, double High) Interval(DrawSet draws, ChoiFactor target, double[] gains)
    {
        double[] fidelities = draws.FidelitiesTo(target);
        double left = draws.Scatter.Size > gains.Average() ? 1 - (gains.Average() / draws.Scatter.Size) : 0;
        double correction = left * draws.Scatter.Correction(target, fidelities);
        return (
            Quantiles.Of(fidelities).Low + correction,
            Quantiles.Of(fidelities.Zip(gains, (fidelity, gain) => fidelity + gain)).High + correction
        );
    }
}
