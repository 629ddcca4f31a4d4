using Qpt.GateModels.Leaks;

namespace Qpt;

/// <summary>The chance that one gate takes a state out of the computational space, after Wood and Gambetta.</summary>
public sealed class Leakage
{
    /// <summary>
    /// No draw leaks exactly nothing. An interval that reaches down to this share of its top is taken to reach 0.
    /// </summary>
    private const double Unseen = 0.05;

    internal Leakage(Estimate mean, IReadOnlyDictionary<string, Estimate> byInput, LeakageExchange? exchange) =>
        (Mean, ByInput, Exchange) = (mean, byInput, exchange);

    /// <summary>That chance, averaged over the inputs.</summary>
    public double Value => Mean.Value;

    /// <summary>Its 95% interval; null without draws.</summary>
    public (double Low, double High)? Interval => Mean.Interval;

    /// <summary>That chance for each computational input, by its digits, such as 11.</summary>
    public IReadOnlyDictionary<string, Estimate> ByInput { get; }

    /// <summary>The part that is a coherent exchange with one level; null if none was found.</summary>
    public LeakageExchange? Exchange { get; }

    /// <inheritdoc/>
    public override string ToString() => $"Leakage {Mean}";

    internal Estimate Mean { get; }

    /// <param name="modes">The draws of the best fit and then of each rival, or else the one best point.</param>
    /// <param name="exchange">The best fit's exchange.</param>
    internal static Leakage Of((double[] Losses, double Exchanged)[][] modes, ExchangeGuess? exchange)
    {
        Estimate Figure(Func<(double[] Losses, double Exchanged), double> figure)
        {
            var ends = Array.ConvertAll(modes, mode => Quantiles.Of(mode.Select(figure)));
            double mean = modes[0].Average(figure);
            var (low, high) = (ends.Min(end => end.Low), Math.Max(mean, ends.Max(end => end.High)));
            return new(mean, modes[0].Length == 1 ? null : (low < Unseen * high ? 0 : low, high));
        }

        var levels = new ThreeLevels(int.Log2(modes[0][0].Losses.Length));
        string Input(int bits) => levels.Digits(levels.Of(bits));
        return new Leakage(
            Figure(draw => draw.Losses.Average()),
            Enumerable
                .Range(0, 1 << levels.Qubits)
                .ToDictionary(Input, bits => Figure(draw => draw.Losses[bits]))
                .AsReadOnly(),
            exchange is null
                ? null
                : new(Input(exchange.State), levels.Digits(exchange.Level), Figure(draw => draw.Exchanged))
        );
    }
}

/// <summary>A coherent exchange between a computational state and a leaked level, as of |11⟩ with |02⟩.</summary>
public sealed class LeakageExchange
{
    internal LeakageExchange(string state, string level, Estimate probability) =>
        (State, Level, Probability) = (state, level, probability);

    /// <summary>The digits of the state, as it is after the gate.</summary>
    public string State { get; }

    /// <summary>The digits of the level.</summary>
    public string Level { get; }

    /// <summary>The share of that state that one gate moves there.</summary>
    public Estimate Probability { get; }
}
