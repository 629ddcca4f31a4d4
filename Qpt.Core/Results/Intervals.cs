using Qpt.Estimators.Draws;
using Qpt.Sampling;

namespace Qpt.Results;

/// <summary>The rule for every interval: the 2.5% and 97.5% quantiles of the draws, spanning any rival's too.</summary>
internal static class Intervals
{
    public static (double Low, double High) IntervalOf(
        this ChannelPosterior posterior,
        Func<ChoiFactor, double, double> figure
    ) =>
        Span([
            .. posterior.Modes.Select(mode =>
                Quantiles.Of(mode.All.Select(draw => figure(mode.ToFactor(draw), draw.Success)))
            ),
        ]);

    /// <summary>The fidelity's interval, which is moved by the <see cref="CoherentScatter"/>.</summary>
    /// <param name="posterior">The draws.</param>
    /// <param name="target">The target.</param>
    /// <param name="estimate">The reported channel's fidelity, which the interval always reaches.</param>
    /// <param name="countsLoss">Whether what is lost counts as error.</param>
    public static FidelitySpread SpreadOf(
        this ChannelPosterior posterior,
        ChoiFactor target,
        double estimate,
        bool countsLoss = false
    )
    {
        double Kept(Draw draw) => countsLoss ? draw.Success : 1;
        FidelitySpread Of(DrawSet mode)
        {
            double[] fidelities = mode.FidelitiesTo(target);
            double correction = mode.All.Average(Kept) * mode.Scatter.Correction(target, fidelities);
            double[] figures = [.. mode.All.Zip(fidelities, (draw, fidelity) => Kept(draw) * fidelity)];
            var (low, high) = Quantiles.Of(figures);
            return new FidelitySpread((low + correction, high + correction), correction, mode.MixingOf(figures));
        }

        var spreads = Array.ConvertAll(posterior.Modes, Of);
        var (low, high) = Around(estimate, spreads.Select(spread => spread.Interval));
        return spreads[0] with { Interval = (low, Math.Min(high, 1)) };
    }

    /// <summary>The shortest interval that holds an estimate and the interval of each mode.</summary>
    public static (double Low, double High) Around(double estimate, IEnumerable<(double, double)> intervals) =>
        Span([.. intervals, (estimate, estimate)]);

    private static (double Low, double High) Span((double Low, double High)[] intervals) =>
        (intervals.Min(interval => interval.Low), intervals.Max(interval => interval.High));
}

/// <summary>A fidelity's interval, what was added to the quantiles to give it, and how well its draws mixed.</summary>
internal sealed record FidelitySpread((double Low, double High) Interval, double Correction, Mixing Mixing);
