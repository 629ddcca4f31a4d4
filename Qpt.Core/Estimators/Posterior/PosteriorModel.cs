using Qpt.Apparatus;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>The experiment's model and likelihood near one quick fit: all that its chains share.</summary>
internal sealed class PosteriorModel
{
    /// <summary>A design with no more clean settings than this many times its unknowns has none to spare.</summary>
    private const double Saturated = 1.05;

    /// <summary>The quick fit has an unknown rate right to well within this.</summary>
    private const double RateSpread = 0.2;

    private readonly IApparatus apparatus;
    private readonly FlipSensing? flips;
    private readonly Circuit[] circuits;
    private readonly double logRate;

    public PosteriorModel(Problem problem, RobustFit fit)
    {
        var (design, data) = (problem.Design, problem.Frequencies);
        Problem = problem;
        logRate = fit.Point.LogRate;
        bool isUneven = FlipSensing.IsAffordable(design);
        Gate = new NoisyGate(fit.Point, data.MedianShots * data.Range, isUneven, errors => Visibilities(fit, errors));
        flips = isUneven ? new FlipSensing(Gate.Flips, design) : null;

        var (map, trace) = (fit.Point.Map(), fit.Point.Trace);
        double[] Predict(IApparatus other) =>
            [.. ForwardModel.Predict(other.Realize(problem.Data.Rows), map).Select(mean => trace * mean)];
        apparatus =
            problem.Options.Spam is { } spam && spam.Deviations().Any()
                ? new CalibratedApparatus(spam, Predict)
                : problem.Apparatus;
        if (data.HasUnknownRate)
            apparatus = new UnknownRate(apparatus, formula => formula.Constant([logRate]), RateSpread);

        // Counts that add up say that nothing was lost, which a multinomial would not tell a lossy model.
        circuits = problem.Options.Lossy ? [] : problem.Data.WholeCircuits;
        bool isSaturated =
            design.IsComplete && design.Count - circuits.Length <= Saturated * problem.Unknowns(design.Order);
        IsDetermined =
            fit.Rank > 2
            && problem.CleanSettings(fit.Score.Outliers) > problem.Unknowns(Math.Min(design.Order, Gate.Columns));
        Noise = new NoiseSampler(data, fit.Noise, IsDetermined ? Gate.Error / 1e3 : Gate.PossibleError, isSaturated);
    }

    public Problem Problem { get; }

    public NoisyGate Gate { get; }

    public NoiseSampler Noise { get; }

    public Layout Layout => ExperimentModel.LayoutOf(Gate, apparatus);

    /// <summary>Whether the data pins down the errors themselves, and not just their sum.</summary>
    public bool IsDetermined { get; }

    public ExperimentModel Experiment(Workspace workspace) =>
        new(workspace, Gate, new SinglePass(workspace, Problem.Design, flips), apparatus, Problem.Frequencies);

    public CircuitLikelihood Likelihood(Workspace workspace, CircuitNoise noise) =>
        new(workspace, Problem.Frequencies, circuits, noise);

    /// <summary>The density, but for the rounding of a model in single precision.</summary>
    public PosteriorDensity Guide(Workspace workspace, Workspace floats, ILikelihood likelihood) =>
        new(workspace, new SinglePrecisionModel(workspace, floats, Experiment(floats)), likelihood);

    /// <summary>
    /// How much each operator looks like depolarising noise of its own weight: the least-squares ratio of the changes
    /// that the two make to the rows, each row in units of its deviation.
    /// </summary>
    private double[] Visibilities(RobustFit fit, HostMatrix columns)
    {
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
