using MathNet.Numerics.Statistics;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Runtime;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>The draws of several chains near one gate, and the channel and the intervals that they give.</summary>
/// <remarks>
/// The draws' leading operators scatter about their mean, because the data leaves them uncertain. That blur lowers each
/// draw's fidelity to any gate, but it is no property of the real one. So the channel that is reported has the mean
/// leading operator, and an interval moves by what that does to its figure. That mean misses the real operator by as
/// much again; see <see cref="Restored"/>.
/// </remarks>
internal sealed class DrawSet
{
    /// <summary>A leading operator has a direction of its own only if it outweighs the next by this factor.</summary>
    private const double Dominance = 3;

    /// <summary>The prior describes small errors, with a leading weight above this.</summary>
    private const double SmallError = 0.96;

    /// <summary>Intervals widen by this share for each unit that the leading weight lies below that.</summary>
    private const double LargeErrorDoubt = 0.9;

    /// <summary>With very precise rows, nearly all the width is the prior's, so it widens by this share.</summary>
    private const double PreciseRowDoubt = 0.25;

    /// <summary>Up to this blur, simulations show no bias that is left once it is taken out.</summary>
    private const double HarmlessBlur = 0.002;

    /// <summary>Above four qubits the reported channel keeps this many operators.</summary>
    private const int KeptColumns = 32;

    /// <summary>They are taken from this many draws.</summary>
    private const int ThinnedDraws = 8;

    private readonly GatePrior prior;
    private readonly HostMatrix? direction;
    private readonly double doubt;
    private readonly double keptErrors = 1;

    /// <param name="prior">What the chains share.</param>
    /// <param name="chains">The draws of each.</param>
    /// <param name="isDetermined">
    /// Whether the data pins down the errors themselves, so that the prior hardly matters.
    /// </param>
    public DrawSet(GatePrior prior, Draw[][] chains, bool isDetermined)
    {
        this.prior = prior;
        Chains = chains;
        All = [.. chains.SelectMany(chain => chain)];
        double beyondSmall = Math.Max(0, SmallError - All.Average(draw => draw.LeadWeight));
        doubt = isDetermined ? 0 : (LargeErrorDoubt * beyondSmall) + (prior.ShowsFaintErrors ? PreciseRowDoubt : 0);
        if (
            All.Average(draw => draw.LeadWeight)
            > Dominance * All.Average(draw => draw.Errors.LeadingColumns(1).SquaredNorm())
        )
        {
            var sum = All.Select(draw => draw.Lead).Aggregate((a, b) => a + b);
            direction = 1 / Math.Sqrt(sum.SquaredNorm()) * sum;
            double blur = All.Average(draw =>
                draw.LeadWeight - HostMatrix.Product(direction, true, draw.Lead, false).SquaredNorm()
            );
            if (!isDetermined && Restored(blur) is > 0 and var restored)
                keptErrors = 1 - (restored / All.Average(draw => 1 - draw.LeadWeight));
        }
    }

    public Draw[][] Chains { get; }

    public PauliFlips Flips => prior.Flips;

    public Draw[] All { get; }

    /// <summary>How well the chains agree on the size of the error, which needs no target.</summary>
    public Mixing Mixing => Mixing.Of(Chains.Select(chain => Array.ConvertAll(chain, draw => draw.LeadWeight)));

    /// <summary>The mean of the draws, without the blur.</summary>
    public ChoiFactor Mean()
    {
        int inputs = prior.Data.Design.Inputs;
        double[] rates =
        [
            .. Enumerable
                .Range(0, prior.Flips.Count)
                .Select(flip => keptErrors * All.Average(draw => draw.Rates[flip])),
        ];
        var mean =
            prior.Anchor.Rows <= Limits.DenseOrder
                ? new ChoiFactor(inputs, DenseMean(rates))
                : ThinnedMean(inputs, rates.Sum());
        return prior.IsLossy ? mean : mean.TracePreserving();
    }

    /// <summary>
    /// A draw as a channel. From five qubits on, its flips are too many for columns, and count as depolarising.
    /// </summary>
    public ChoiFactor ToFactor(Draw draw)
    {
        int inputs = prior.Data.Design.Inputs;
        var columns = draw.Lead.Beside(draw.Errors);
        if (prior.Flips.Strings <= Limits.DenseOrder)
            return new ChoiFactor(inputs, columns.Beside(prior.Flips.Columns(draw.Rates)));
        return new ChoiFactor(inputs, 1 / Math.Sqrt(columns.SquaredNorm()) * columns, draw.Rates.Sum());
    }

    /// <summary>
    /// The fidelity of a draw to a target. That to a pure one is a sum over the operators, which is far quicker.
    /// </summary>
    public Func<Draw, double> FidelityTo(ChoiFactor target)
    {
        if (target.Depolarizing > 0 || target.Canonical() is not { Rank: 1 } pure)
            return draw => ToFactor(draw).Fidelity(target);
        double[] ofFlips = prior.Flips.Fidelities(pure.Kraus()[0]);
        double Overlap(HostMatrix columns) => HostMatrix.Product(pure.Columns, true, columns, false).SquaredNorm();
        return draw =>
            Overlap(draw.Lead)
            + Overlap(draw.Errors)
            + draw.Rates.Zip(ofFlips, (rate, fidelity) => rate * fidelity).Sum();
    }

    public Spread Spread(Func<Draw, double> figure) =>
        new(
            [.. Chains.Select(chain => Array.ConvertAll(chain, draw => figure(draw)))],
            direction is null ? null : All.Average(draw => figure(Sharpened(draw))),
            doubt
        );

    private Draw Sharpened(Draw draw) => direction is null ? draw : draw.Along(direction, keptErrors);

    /// <summary>The weight to move from the errors to the leading operator.</summary>
    /// <remarks>
    /// The mean operator's own error lowers every fidelity by up to one more blur, which is most of the error of a
    /// four-qubit estimate from random rows. Dark outcomes measure the infidelity directly and leave no such bias, but
    /// they also narrow the draws, so their deviation caps the correction.
    /// </remarks>
    private double Restored(double blur)
    {
        double[] errors = Array.ConvertAll(All, draw => 1 - draw.LeadWeight);
        double cap = Math.Min(errors.StandardDeviation(), errors.Mean() / 2);
        return Math.Min(cap, Math.Min(blur, 2 * (blur - HarmlessBlur)));
    }

    private HostMatrix DenseMean(double[] rates)
    {
        var sum = All.Length * prior.Flips.Columns(rates).Outer();
        foreach (var draws in All.Select(Sharpened).Chunk(ThinnedDraws))
            sum += HostMatrix.Join([.. draws.SelectMany(draw => new[] { draw.Lead, draw.Errors })]).Outer();
        return (1.0 / All.Length * sum).RequirePositiveFactor("The mean channel");
    }

    /// <summary>
    /// The heaviest operators of a few draws, with the weights of all of them. The rest counts as depolarising.
    /// </summary>
    private ChoiFactor ThinnedMean(int inputs, double flipped)
    {
        Draw[] few =
        [
            .. Enumerable.Range(0, ThinnedDraws).Select(index => Sharpened(All[index * All.Length / ThinnedDraws])),
        ];
        HostMatrix Weighing(double weight, HostMatrix columns) => Math.Sqrt(weight / columns.SquaredNorm()) * columns;
        double lead = 1 - (keptErrors * All.Average(draw => 1 - draw.LeadWeight));
        var leads = Weighing(lead, HostMatrix.Join([.. few.Select(draw => draw.Lead)]));
        var errors = Weighing(1 - lead - flipped, HostMatrix.Join([.. few.Select(draw => draw.Errors)]));
        var all = new ChoiFactor(inputs, leads.Beside(errors)).Canonical().Columns;
        var kept = all.LeadingColumns(Math.Min(KeptColumns, all.Columns));
        return new ChoiFactor(inputs, Weighing(1, kept), 1 - kept.SquaredNorm());
    }
}
