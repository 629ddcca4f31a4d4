using Qpt.Apparatus;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.GateModels.Leaks;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>The experiment's model and likelihood near one quick fit: all that its chains share.</summary>
internal sealed class PosteriorModel
{
    /// <summary>A design with no more clean settings than this many times its unknowns has none to spare.</summary>
    private const double Saturated = 1.05;

    /// <summary>The quick fit has an unknown rate right to well within this.</summary>
    private const double RateSpread = 0.2;

    private readonly RobustFit fit;
    private readonly IApparatus apparatus;
    private readonly FlipSensing? flips;
    private readonly double[]? flipped;
    private readonly int[][][] circuits;
    private readonly double logRate;

    /// <param name="problem">The data and the options.</param>
    /// <param name="fit">The quick fit.</param>
    /// <param name="fitted">The apparatus, if that is fitted too.</param>
    /// <param name="leaks">The leakage, if the data has three levels.</param>
    /// <param name="hasEvenFlips">Whether the flips just depolarise, as in a quick fit.</param>
    public PosteriorModel(
        Problem problem,
        RobustFit fit,
        FittedApparatus? fitted = null,
        LeakPrior? leaks = null,
        bool hasEvenFlips = false
    )
    {
        var (design, data) = (problem.Design, problem.Frequencies);
        (Problem, this.fit, Fitted, Leaks) = (problem, fit, fitted, leaks);
        logRate = fit.Point.LogRate;
        bool isUneven = !hasEvenFlips && (IsJoint || FlipSensing.IsAffordable(design));
        Gate = new NoisyGate(fit.Point, data.MedianShots * data.Range, design.Longest, isUneven, Visibilities);
        flips = isUneven && !IsJoint ? new FlipSensing(Gate.Flips, design) : null;
        flipped = isUneven && IsJoint ? TransferMatrix.Of(ChoiFactor.FromKraus([Gate.Flips.Gate])) : null;

        var (map, trace) = (fit.Point.Map(), fit.Point.Trace);
        double[] Predict(IApparatus other) =>
            [.. ForwardModel.Predict(other.Realize(problem.Data.Rows), map).Select(mean => trace * mean)];
        apparatus =
            problem.Options.Spam is { } spam && spam.Deviations().Any()
                ? new CalibratedApparatus(spam, Predict)
                : fitted ?? problem.Apparatus;
        if (data.HasUnknownRate)
            apparatus = new UnknownRate(apparatus, formula => formula.Constant([logRate]), RateSpread);

        // Counts that add up say that nothing was lost, which a multinomial would not tell a lossy model.
        circuits = problem.Options.Lossy ? [] : Array.ConvertAll(problem.Data.WholeCircuits, problem.Data.Cells);
        bool isSaturated =
            design.IsComplete && design.Count - circuits.Length <= Saturated * problem.Unknowns(design.Order);
        IsDetermined =
            (IsJoint ? Gate.Columns > NoisyGate.UsualColumns : fit.Rank > 2)
            && problem.CleanSettings(fit.Score.Outliers) > problem.Unknowns(Math.Min(design.Order, Gate.Columns));
        double error = design.Longest * (IsDetermined ? Gate.Error / 1e3 : Gate.PossibleError);
        Noise = new NoiseSampler(data, fit.Noise, error, isSaturated);
    }

    public Problem Problem { get; }

    public NoisyGate Gate { get; }

    public FittedApparatus? Fitted { get; }

    public LeakPrior? Leaks { get; }

    /// <summary>Whether repeats, leakage or a fitted apparatus call for a transfer matrix.</summary>
    public bool IsJoint => Fitted is not null || Problem.Design.IsScheduled;

    public NoiseSampler Noise { get; }

    public Layout Layout => ExperimentModel.LayoutOf(WholeGate, apparatus);

    private IGateModel WholeGate => Leaks is null ? Gate : new LeakyGate(Gate, Leaks);

    /// <summary>Whether the data pins down the errors themselves, and not just their sum.</summary>
    public bool IsDetermined { get; }

    /// <summary>See <see cref="NoisyGate.Start"/>. A fitted apparatus starts at its best guess.</summary>
    public double[] Start(SeededRandom random, bool keepsErrors)
    {
        double[] point = Gate.Start(Layout, random, keepsErrors);
        Fitted?.Point.CopyTo(Fitted.Within(Layout, point));
        Leaks?.Start(Layout, point, random);
        return point;
    }

    /// <summary>The same gate and apparatus, with the same stiff unknowns, for some of the rows.</summary>
    public PosteriorModel On(IEnumerable<int> rows) =>
        new(new Problem(Problem.Data.Only(rows), Problem.Options), fit, Fitted, Leaks, hasEvenFlips: true);

    public ExperimentModel Experiment(Workspace workspace)
    {
        IPropagator propagator = IsJoint
            ? new RepeatedPass(Problem.Design.Schedule, apparatus, flipped)
            : new SinglePass(workspace, Problem.Design, flips);
        return new(workspace, WholeGate, propagator, apparatus, Problem.Frequencies);
    }

    public CircuitLikelihood Likelihood(Workspace workspace, CircuitNoise noise) =>
        new(workspace, Problem.Frequencies, circuits, noise);

    /// <summary>The density, but for the rounding of a model in single precision.</summary>
    public PosteriorDensity Guide(Workspace workspace, Workspace floats, ILikelihood likelihood) =>
        new(workspace, new SinglePrecisionModel(workspace, floats, Experiment(floats)), likelihood);

    /// <summary>
    /// How much each operator looks like depolarising noise of its own weight: the least-squares ratio of the changes
    /// that the two make to the rows, each row in units of its deviation. Repeats turn each error into
    /// many others, so all then count as seen alike.
    /// </summary>
    private double[] Visibilities(HostMatrix columns)
    {
        if (IsJoint)
            return [.. Enumerable.Repeat(1.0, columns.Columns)];
        var data = Problem.Frequencies;
        double[] means = ForwardModel.Predict(data.Design, fit.Point.Map());
        double gain = data.Gain * fit.Point.Trace * Math.Exp(logRate);
        var noise = fit.Noise with { Floor = 0 };
        double Weight(double mean, int row) =>
            (data.Backgrounds[row] - mean) / noise.Variance(data, row, (gain * mean) + data.Shift);
        double[] weights = [.. means.Select(Weight)];
        double Sum(double[] rows) => rows.Zip(weights, (a, b) => a * b).Sum();
        double none = Sum(means);
        double all = Sum(data.Backgrounds) - none;
        return [.. ForwardModel.Weigh(data.Design, columns, weights).Select(sum => (sum - none) / all)];
    }

    /// <summary>The factor on the first guess of an unknown rate, at a point of the experiment's model.</summary>
    public double Rate(Layout layout, double[] point) =>
        Problem.Data.ValuesAreCounts ? Math.Exp(logRate + (RateSpread * layout.Of(point, UnknownRate.Rate)[0])) : 1;
}
