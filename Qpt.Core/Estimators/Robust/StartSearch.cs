using Qpt.GateModels;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Robust;

/// <summary>Fits from many starts. A single random start ends on a wrong two-qubit gate about half the time.</summary>
internal sealed class StartSearch(RobustFitter fitter, int seed)
{
    /// <summary>The share of a fit's time that its starts take, roughly.</summary>
    public const double StartsShare = 0.5;

    /// <summary>At this rank there are few false minima, so a truncation of the fit is a good start.</summary>
    private const int WideRank = 4;

    /// <summary>Soft fits whose coherent parts are this close would sharpen to the same answer.</summary>
    private const double SameFit = 0.995;

    private const int SoftSteps = 150;
    private const int AnnealingSteps = 30;
    private const int TwinsTried = 3;

    /// <summary>The share of outliers that is assumed until the noise is fitted.</summary>
    private const double AssumedShare = 0.15;

    /// <summary>The noise of the soft fits, as <see cref="NoiseModel.Blurred"/> takes it.</summary>
    private static readonly (double Size, double Floor) Soft = (0.2, 2);

    /// <summary>The noise of each step from there to the mixture.</summary>
    private static readonly (double Size, double Floor)[] Annealing = [(0.3, 1), (0.15, 0.5)];

    /// <summary>
    /// The first line that a problem meets, by its rows or by its order, gives its number of starts. False minima thin
    /// out as the rows outnumber the unknowns, and small problems can afford many starts anyway.
    /// </summary>
    private static readonly (double RowsPerUnknown, int Order, int Starts)[] Efforts =
    [
        (6, 16, 60),
        (12, 64, 12),
        (double.PositiveInfinity, 0, 2),
    ];

    private readonly Problem problem = fitter.Problem;

    /// <summary>
    /// The distinct fits of rank one, and a wide fit in case rank one says nothing about the channel.
    /// </summary>
    public (List<RobustFit> Narrow, RobustFit Wide) Run()
    {
        int wideRank = Math.Min(WideRank, problem.Design.Order);
        int[] rankCycle = [wideRank, 1, 1, 1, 2, 1, 1, 1];
        int count = CountStarts();

        // Once the solve is stopped, one start is enough for a result.
        (RobustFit First, RobustFit Narrow)[] Try(RobustFitter member, int index) =>
            index > 0 && member.Monitor.IsStopped()
                ? []
                : [Start(member, rankCycle[index % rankCycle.Length], new SeededRandom(seed, Purpose.Starts, index))];

        var starts = fitter
            .Batch(count, wideRank, Try, done => fitter.Monitor.Report("trying starts", StartsShare * done / count))
            .SelectMany(start => start)
            .ToArray();
        RobustFit[] narrow = [.. starts.Select(start => start.Narrow)];
        var distinct = Distinct([.. narrow, .. Twins(narrow.MinBy(fit => fit.Loss)!)]);
        var wide = starts.Select(start => start.First).Where(fit => fit.Rank == wideRank).OrderBy(fit => fit.Loss);
        return (
            [.. fitter.Batch(distinct.Count, rank: 1, (member, index) => Sharpen(member, distinct[index]))],
            wide.First()
        );
    }

    /// <summary>
    /// Anneals from the soft loss to the mixture, narrowing the noise so that outliers are given up a few at a time.
    /// </summary>
    public static RobustFit Sharpen(RobustFitter fitter, RobustFit fit)
    {
        foreach (var (size, floor) in Annealing)
        {
            var noise = NoiseModel.Blurred(fitter.Problem.Frequencies, size, floor, AssumedShare);
            fit = fitter.Descend(fit.Point, noise, AnnealingSteps);
        }

        return fitter.Refine(fit);
    }

    private static List<RobustFit> Distinct(IEnumerable<RobustFit> fits)
    {
        var distinct = new List<RobustFit>();
        var seen = new List<ChoiFactor>();
        foreach (var fit in fits)
        {
            var coherent = fit.Point.Map() with { Depolarizing = 0 };
            if (seen.Exists(other => other.Fidelity(coherent) > SameFit))
                continue;
            seen.Add(coherent);
            distinct.Add(fit);
        }

        return distinct;
    }

    /// <summary>
    /// Even repeats of a Clifford gate often cannot tell it from itself followed by a Pauli operator. Such twins are
    /// narrow minima that random starts miss, so the likeliest are tried.
    /// </summary>
    private IEnumerable<RobustFit> Twins(RobustFit best)
    {
        if (!problem.Design.HasRepeats || fitter.Monitor.IsStopped())
            return [];
        var twins = Enumerable
            .Range(1, problem.Design.Order - 1)
            .Select(pauli => best with { Point = best.Point.Turned(pauli, Math.PI / 2) });
        return twins
            .OrderBy(twin => fitter.Judge(twin).Loss)
            .Take(TwinsTried)
            .Select(twin => fitter.Descend(twin.Point, twin.Noise, SoftSteps));
    }

    private int CountStarts()
    {
        double rowsPerUnknown = problem.Design.DistinctRows / (double)problem.Unknowns(1);
        return Efforts
            .First(effort => rowsPerUnknown <= effort.RowsPerUnknown || problem.Design.Order <= effort.Order)
            .Starts;
    }

    /// <summary>A soft fit from a random channel of this rank, and the soft fit of rank one that it leads to.</summary>
    private (RobustFit First, RobustFit Narrow) Start(RobustFitter member, int rank, SeededRandom random)
    {
        var soft = NoiseModel.Blurred(problem.Frequencies, Soft.Size, Soft.Floor, share: 0);
        var point = KrausPoint.Random(problem.Design, rank, problem.Options.Lossy, random);
        var first = member.Descend(point, soft, rank == 1 ? SoftSteps : SoftSteps / 2);
        return (first, rank == 1 ? first : member.Descend(first.Point.Truncated(1, random), soft, SoftSteps));
    }
}
