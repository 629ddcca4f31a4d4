using Qpt.Kernels;
using Qpt.Quantum;

namespace Qpt.Estimators.Posterior;

/// <summary>
/// The draws near the best gate, and near any rival that fits about as well. An interval spans them all.
/// </summary>
/// <param name="Modes">The best gate's draws come first.</param>
/// <param name="SuccessProbability">That of a draw whose trace is 1.</param>
internal sealed record ChannelPosterior(IReadOnlyList<DrawSet> Modes, double SuccessProbability)
{
    public DrawSet Best => Modes[0];

    /// <summary>It always holds the estimate.</summary>
    public (double Low, double High) FidelityInterval(ChoiFactor target, double estimate, bool countsLoss = false)
    {
        Func<Draw, double> Fidelity(DrawSet mode)
        {
            var normalized = mode.FidelityTo(target);
            return countsLoss ? draw => SuccessProbability * draw.Trace * normalized(draw) : normalized;
        }

        var (low, high) = Span(Fidelity, estimate);
        return (Math.Max(0, low), Math.Min(1, high));
    }

    public (double Low, double High) Interval(Func<ChoiFactor, double, double> figure, double estimate) =>
        Span(mode => draw => figure(mode.ToFactor(draw), Math.Min(1, SuccessProbability * draw.Trace)), estimate);

    private (double Low, double High) Span(Func<DrawSet, Func<Draw, double>> figure, double estimate)
    {
        var intervals = Modes.Select(mode => mode.Spread(figure(mode)).Interval()).ToArray();
        return (
            Math.Min(estimate, intervals.Min(interval => interval.Low)),
            Math.Max(estimate, intervals.Max(interval => interval.High))
        );
    }
}
