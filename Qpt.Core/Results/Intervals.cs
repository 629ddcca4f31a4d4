using MathNet.Numerics.Statistics;
using Qpt.Estimators.Draws;
using Qpt.Kernels;
using Qpt.Quantum;
using Qpt.Sampling;

namespace Qpt.Results;

/// <summary>The rule for every interval: the 2.5% and 97.5% quantiles of the draws, spanning any rival's too.</summary>
internal static class Intervals
{
    private const double Tail = 0.025;

    /// <summary>They interpolate as NumPy's and R's do, so that saved draws give the same there.</summary>
    public static (double Low, double High) Quantiles(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (Quantile(Tail), Quantile(1 - Tail));
        double Quantile(double share) => SortedArrayStatistics.QuantileCustom(sorted, share, QuantileDefinition.R7);
    }

    public static (double Low, double High) IntervalOf(
        this ChannelPosterior posterior,
        Func<ChoiFactor, double, double> figure
    ) => Span(posterior, mode => mode.All.Select(draw => figure(mode.ToFactor(draw), draw.Success)));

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
        var modes = posterior.Modes.ToDictionary(
            mode => mode,
            mode =>
            {
                var fidelity = mode.FidelityTo(target);
                double[][] chains = Array.ConvertAll(mode.Chains, chain =>
                    Array.ConvertAll(chain, draw => Kept(draw) * fidelity(draw))
                );
                return (
                    Chains: chains,
                    Correction: mode.All.Average(Kept)
                        * mode.Scatter.Correction(target, Array.ConvertAll(mode.All, draw => fidelity(draw)))
                );
            }
        );
        var (low, high) = Span(posterior, mode =>
            modes[mode].Chains.SelectMany(chain => chain).Select(value => value + modes[mode].Correction)
        );
        var (best, correction) = modes[posterior.Best];
        return new FidelitySpread(
            (Math.Min(low, estimate), Math.Clamp(high, estimate, 1)),
            correction,
            Mixing.Of(best)
        );
    }

    private static (double Low, double High) Span(ChannelPosterior posterior, Func<DrawSet, IEnumerable<double>> values)
    {
        var intervals = posterior.Modes.Select(mode => Quantiles(values(mode))).ToArray();
        return (intervals.Min(interval => interval.Low), intervals.Max(interval => interval.High));
    }
}

/// <summary>A fidelity's interval, what was added to the quantiles to give it, and how well its draws mixed.</summary>
internal sealed record FidelitySpread((double Low, double High) Interval, double Correction, Mixing Mixing);
