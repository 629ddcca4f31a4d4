using Qpt.GateModels;
using Qpt.Sampling;

namespace Qpt.Estimators.Draws;

/// <summary>The draws of several chains near one gate.</summary>
internal sealed class DrawSet(PauliFlips flips, Draw[][] chains, bool isLossy)
{
    /// <summary>Fewer draws than this in a chain say nothing of whether it agrees with the others.</summary>
    public const int FewestDraws = 5;

    private CoherentScatter? scatter;
    private double[]? toNearest;

    public PauliFlips Flips => flips;

    public Draw[][] Chains => chains;

    public bool IsLossy => isLossy;

    /// <summary>Whether what the draws lose is leakage, which every fidelity counts as error.</summary>
    public bool IsLeaky { get; init; }

    public Draw[] All { get; } = [.. chains.SelectMany(chain => chain)];

    public CoherentScatter Scatter => scatter ??= new CoherentScatter(All);

    /// <summary>The quick fit's nearest unitary, which stands in where there is no target.</summary>
    public ChoiFactor Nearest => ChoiFactor.FromKraus([flips.Gate]);

    /// <summary>The fidelity of each draw to that.</summary>
    public double[] ToNearest => toNearest ??= FidelitiesTo(Nearest);

    /// <summary>How well that fidelity, or else any success probability, has mixed.</summary>
    public Mixing Mixing => MixingOf(ToNearest).Worse(MixingOf(Array.ConvertAll(All, draw => draw.Success)));

    /// <summary>The factor on any fidelity of this draw's operators.</summary>
    public double Kept(Draw draw) => IsLeaky ? draw.Success : 1;

    /// <param name="figures">One for each of <see cref="All"/>.</param>
    public Mixing MixingOf(double[] figures)
    {
        int start = 0;
        return Mixing.Of(Array.ConvertAll(chains, chain => figures[start..(start += chain.Length)]));
    }

    /// <summary>
    /// A draw as a channel. From five qubits on, its flips are too many for columns, and count as depolarising.
    /// </summary>
    public ChoiFactor ToFactor(Draw draw) =>
        flips.Strings <= Limits.DenseOrder
            ? new ChoiFactor(flips.Gate.Columns, draw.Columns.Beside(flips.Columns(draw.Rates)))
            : new ChoiFactor(flips.Gate.Columns, draw.Columns.WithWeight(1), draw.Rates.Sum());

    /// <summary>
    /// The fidelity of each draw to a target. That to a pure one is a sum over the operators, which is far quicker.
    /// </summary>
    public double[] FidelitiesTo(ChoiFactor target)
    {
        if (target.Depolarizing > 0 || target.Canonical() is not { Rank: 1 } pure)
            return Array.ConvertAll(All, draw => Kept(draw) * ToFactor(draw).Fidelity(target));
        double[] ofFlips = flips.Fidelities(pure.Kraus()[0]);
        double Fidelity(Draw draw) =>
            HostMatrix.Product(pure.Columns, true, draw.Columns, false).SquaredNorm()
            + draw.Rates.Zip(ofFlips, (rate, fidelity) => rate * fidelity).Sum();
        return Array.ConvertAll(All, draw => Kept(draw) * Fidelity(draw));
    }
}
