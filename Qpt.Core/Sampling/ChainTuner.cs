using System.Runtime.CompilerServices;

namespace Qpt.Sampling;

/// <summary>Learns a chain's step size and metric while it warms up.</summary>
/// <remarks>
/// The mean square of a gradient equals the mean curvature, so it gives each unknown's scale without a Hessian.
/// Unknowns that play the same part share one scale, which a few draws are then enough to find.
/// </remarks>
/// <param name="groups">For each unknown, the number of its group.</param>
internal sealed class ChainTuner(int[] groups)
{
    private const double WantedAcceptance = 0.8;

    /// <summary>The weight of the newest gradient, and the most that it may raise a curvature by.</summary>
    private const double Novelty = 0.12;
    private const double LargestSurprise = 30;

    /// <summary>
    /// The logarithm of the step moves by this much for a unit of surprise in the acceptance, at first and at last.
    /// </summary>
    private const double QuickGain = 0.7;
    private const double SlowGain = 0.2;

    /// <summary>A longer step is unstable even for a unit normal.</summary>
    private const double LongestStep = 0.9;

    /// <summary>
    /// Steps vary between these multiples of the tuned one, so that no trajectory keeps returning to its start.
    /// </summary>
    private const double LeastJitter = 0.6;
    private const double MostJitter = 1.3;

    /// <summary>Even the widest unknowns forget their start in this time, so a longer trajectory is wasted.</summary>
    private const double LongestTime = 5;

    /// <summary>A chain is stuck after so many trajectories in a row with less than this chance.</summary>
    private const int LongestStall = 5;
    private const double Hopeless = 0.01;

    private readonly int[] sizes =
    [
        .. groups.CountBy(group => group).OrderBy(group => group.Key).Select(group => group.Value),
    ];
    private double[]? curvatures;
    private int stall;
    private double[] block = [];

    public double StepSize { get; private set; } = 0.1;

    public Metric Metric =>
        new(groups, [.. sizes.Select((_, group) => curvatures is null ? 1 : 1 / Math.Sqrt(curvatures[group]))], block);

    /// <summary>
    /// Adopts a dense metric for the first unknowns, which are whole groups. It makes their curvature about 1.
    /// </summary>
    public void UseBlock(double[] matrix)
    {
        block = matrix;
        foreach (int group in groups.Take((int)Math.Sqrt(block.Length)))
            curvatures?[group] = 1;
    }

    public (double StepSize, int Leaps) NextTrajectory(int mostLeaps, SeededRandom random) =>
        (StepSize * (LeastJitter + ((MostJitter - LeastJitter) * random.Uniform())), Leaps(mostLeaps));

    public int Leaps(int most) => Math.Min(most, (int)Math.Ceiling(LongestTime / StepSize));

    /// <summary>Gives each chain what all have learned, so that its metric suits where the others are too.</summary>
    public static void Pool(ChainTuner[] tuners)
    {
        double[] mean =
        [
            .. tuners[0].sizes.Select((_, group) => tuners.Average(tuner => tuner.curvatures?[group] ?? 1)),
        ];
        double step = Math.Exp(tuners.Average(tuner => Math.Log(tuner.StepSize)));
        foreach (var tuner in tuners)
            (tuner.curvatures, tuner.StepSize) = ([.. mean], step);
    }

    public void CopyFrom(ChainTuner other) => (curvatures, StepSize) = (other.curvatures?.ToArray(), other.StepSize);

    public void LearnStep(double chance, bool isSettling) =>
        StepSize = Math.Min(
            LongestStep,
            StepSize * Math.Exp((chance - WantedAcceptance) * (isSettling ? SlowGain : QuickGain))
        );

    /// <summary>After warm-up the step is fixed, unless the chain has come where it is too long to leave.</summary>
    public void NoticeStall(double chance)
    {
        stall = chance < Hopeless ? stall + 1 : 0;
        if (stall == LongestStall)
            (StepSize, stall) = (StepSize / 2, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LearnScales(double[] gradient)
    {
        int order = (int)Math.Sqrt(block.Length);
        double[] squares = new double[sizes.Length];
        for (int index = 0; index < gradient.Length; index++)
        {
            double slope = index < order ? 0 : gradient[index];
            for (int other = 0; index < order && other < order; other++)
                slope += block[(index * order) + other] * gradient[other];
            squares[groups[index]] += slope * slope / sizes[groups[index]];
        }

        // The prior alone gives a curvature of 1, and one gradient says little of a group of one.
        curvatures ??= Array.ConvertAll(squares, square => 1 + (4 * square));
        for (int group = 0; group < sizes.Length; group++)
        {
            double weight = (sizes[group] > 1 ? 2 : 1) * Novelty;
            double seen = Math.Min(squares[group], LargestSurprise * curvatures[group]);
            double least = order > 0 && group <= groups[order - 1] ? 0.5 : 1;
            curvatures[group] = Math.Max(least, ((1 - weight) * curvatures[group]) + (weight * seen));
        }
    }
}
