using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.GateModels;

/// <summary>What a nearly unitary gate loses, as one more Kraus operator A that no detector sees.</summary>
/// <remarks>
/// Normalised together with the other operators, it leaves the inputs the survival (1 + AᴴA)⁻¹, which never exceeds 1.
/// Each row of A is an input that loses something, times a log-normal size. So a loss that the quick fit has only
/// fitted to noise can shrink to nothing.
/// </remarks>
internal sealed class Leak
{
    /// <summary>A gate whose worst input survives less than this share of its best is a filter.</summary>
    private const double LeastEvenness = 0.1;

    /// <summary>The loss that is allowed for where the quick fit found none.</summary>
    private const double LeastLoss = 1e-3;

    /// <summary>A quick fit of low rank mistakes other errors for losses of up to about this.</summary>
    private const double DoubtfulLoss = 0.1;

    /// <summary>The spread of the logarithm of a size, in the part that all inputs share.</summary>
    private const double CommonSpread = 1;

    /// <summary>The spread of the logarithm of a size, in the part that is one input's own.</summary>
    private const double OwnSpread = 1.3;

    /// <summary>An input that loses something turns by about this angle.</summary>
    private const double TurnSpread = 0.5;

    private readonly int inputs;
    private readonly double[] directions;
    private readonly double[] turns;
    private readonly double[] logSizes;

    private Leak(double[] survivals, HostMatrix vectors, double success)
    {
        inputs = vectors.Rows;
        Success = success;
        logSizes = Array.ConvertAll(survivals, survival => Math.Log(Believed(Math.Max(0, (1 / survival) - 1))) / 2);
        var bras = vectors.Transpose();
        directions = ChoiFactor.FromKraus([bras]).Columns.Data;
        turns = ChoiFactor
            .FromKraus([
                .. Enumerable
                    .Range(1, (inputs * inputs) - 1)
                    .Select(index => TurnSpread / inputs * bras * Pauli.Of(index).Matrix(inputs)),
            ])
            .Columns.Data;
    }

    /// <summary>The quick fit's success probability.</summary>
    public double Success { get; }

    /// <summary>The number of unknowns: the turns, each input's own size, and their common one.</summary>
    public int Steps => Turns + inputs + 1;

    private int Turns => (inputs * inputs) - 1;

    /// <summary>Null for a filter, whose A would be all but infinite.</summary>
    /// <param name="map">The quick fit's map, at trace 1.</param>
    /// <param name="success">Its success probability.</param>
    public static Leak? Of(ChoiFactor map, double success)
    {
        var (survivals, vectors) = map.Survivals(success);
        return survivals[^1] < LeastEvenness * survivals[0] ? null : new Leak(survivals, vectors, success);
    }

    /// <summary>A as a column, from its <see cref="Steps"/> unknowns.</summary>
    public Term Column(Formula formula, Term step)
    {
        var turned = formula.Linear(step.Slice(0, Turns), turns, directions);
        var sizes = formula.Exp(
            formula.Linear(
                step.Slice(Turns, inputs + 1),
                (row, k) =>
                    k == inputs ? CommonSpread
                    : k == row ? OwnSpread
                    : 0,
                logSizes
            )
        );
        return formula.Times(turned, formula.Outer(formula.Constant([.. Enumerable.Repeat(1.0, 2 * inputs)]), sizes));
    }

    /// <summary>The odds of a loss that the prior centres on, from those that the quick fit found.</summary>
    private static double Believed(double odds) => Math.Max(LeastLoss, odds * odds / (odds + DoubtfulLoss));
}
