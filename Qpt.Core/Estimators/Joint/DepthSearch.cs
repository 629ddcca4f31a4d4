using Qpt.Apparatus;
using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.GateModels.Leaks;
using Qpt.Likelihoods;
using Qpt.Sampling;
using Qpt.Solvers;

namespace Qpt.Estimators.Joint;

/// <summary>Where a search ended, with the mean of each sorted row and the probability that it is bad.</summary>
internal sealed record JointPoint(RobustFit Gate, FittedApparatus? Apparatus, double[] Means, double[] Outliers)
{
    public LeakPrior? Leaks { get; init; }

    /// <summary>The leakage at that prior's best guess.</summary>
    public LeakPoint? Leak { get; init; }
}

/// <summary>
/// Finds the likeliest gate and apparatus, admitting longer circuits in stages so that no phase wraps.
/// </summary>
internal sealed class DepthSearch(FitRun run)
{
    /// <summary>Each stage's circuits are up to this many times as long as the last's.</summary>
    private const int Growth = 4;

    /// <summary>
    /// A stage first counts a row as so few trials that a phase error of 0.2 rad is within its noise.
    /// </summary>
    private const double FirstTrials = 30;

    /// <summary>Each round of a stage narrows the noise's variance by up to this, until it is the data's own.</summary>
    private const double Narrowing = 12;
    private const int MostRounds = 7;

    /// <summary>The share of bad data that is assumed until the last stage.</summary>
    private const double AssumedShare = 0.1;

    private const int Memory = 12;
    private const int Probes = 3;
    private static readonly DescentGoal Goal = new(Steps: 30, Tolerance: 0.02);

    private readonly SeededRandom random = new(run.Options.Seed, Purpose.Starts, StartStream.Stages);

    /// <param name="first">A fit to the shortest circuits.</param>
    /// <param name="reached">The most repeats among those.</param>
    /// <param name="apparatus">The apparatus, if it is to be fitted.</param>
    /// <param name="leaks">The leakage, if the data has three levels.</param>
    public JointPoint From(RobustFit first, int reached, FittedApparatus? apparatus, LeakPrior? leaks)
    {
        var (data, point) = (run.Problem.Data, new JointPoint(first, apparatus, [], []) { Leaks = leaks });
        int rank = Math.Max(first.Rank, NoisyGate.UsualColumns);
        while (reached < data.Depths[^1] && !run.Monitor.IsStopped())
        {
            int next = data.Depths.First(depth => depth > reached);
            var shorter = new Problem(data.AtDepths(0, reached), run.Options);

            // The first round's wide noise takes bad circuits for good, and they would pull the phases aside.
            point = Stage(shorter, point, rounds: next > Growth * reached ? 3 : 2);

            // Errors that the apparatus seemed to have at first must not keep their columns.
            if (point.Gate.Rank > rank)
                point = point with { Gate = point.Gate with { Point = point.Gate.Point.Truncated(rank, random) } };
            run.Monitor.Report("adding longer circuits", Math.Log(next) / Math.Log(2 * data.Depths[^1]));
            reached = Math.Max(next, data.Depths.Last(depth => depth <= Growth * reached));
        }

        return Finish(point);
    }

    /// <summary>The last stage, on all the circuits.</summary>
    public JointPoint Finish(JointPoint from) => Stage(run.Problem, from, MostRounds);

    private static CircuitNoise Noise(Frequencies data, double precision, double rows, double circuits) =>
        new(new NoiseModel(precision, Floor: data.HasShotNoise ? 0 : 1 / Math.Sqrt(precision), rows), circuits);

    /// <summary>The noise that a round's residuals show.</summary>
    private static CircuitNoise Seen(Frequencies data, CircuitScore score, CircuitNoise under)
    {
        static double Share((double Bad, int All) seen) => Math.Min(0.5, (seen.Bad + 0.5) / (seen.All + 1));
        double most = Math.Min(NoiseModel.LargestPrecision(data), NoiseSampler.MostTrials / data.MedianShots);
        double precision = under.Rows.Precision * (score.Information + 1) / (score.Pearson + double.Epsilon);
        return Noise(data, Math.Min(most, precision), Share(score.BadRows), Share(score.BadCircuits));
    }

    private JointPoint Stage(Problem problem, JointPoint from, int rounds)
    {
        var (device, data) = (run.Device.Device, problem.Frequencies);
        var posterior = new PosteriorModel(problem, from.Gate, from.Apparatus, from.Leaks, hasEvenFlips: true);
        double first = Math.Min(NoiseModel.LargestPrecision(data), FirstTrials / data.MedianShots);
        var noise = Noise(data, first, AssumedShare, AssumedShare);
        var information = Curvature.Information(run.Device, posterior, noise.Rows);

        using var workspace = new Workspace(device);
        var model = posterior.Experiment(workspace);
        var likelihood = posterior.Likelihood(workspace, noise);
        var density = new PosteriorDensity(workspace, model, likelihood);
        var response = new Response(workspace, model);
        double[] point = posterior.Start(random, keepsErrors: true);
        for (int round = 1; ; round++)
        {
            var tuner = new ChainTuner(model.Layout.Kinds());
            tuner.UseBlock(Curvature.InverseRoot(information, noise.Rows.Precision / first));
            double[] precisions = response.Precisions(point, data, noise.Rows);
            for (int probe = 0; probe < Probes; probe++)
                tuner.LearnScales(response.Probe(point, precisions, random));
            (point, double loss) = Descend(density, point, tuner.Metric);

            var score = likelihood.Interpret(device.ToArray(likelihood.Findings));
            var seen = Seen(data, score, noise);
            double precision = noise.Rows.Precision;
            if (round == rounds || seen.Rows.Precision < 2 * precision || run.Monitor.IsStopped())
            {
                double[] bad = score.OutlierProbabilities;
                var rows = seen.Rows with { Share = Math.Max(bad.Average(), 1.0 / bad.Length) };
                var verdict = new RowScore(
                    rows,
                    loss + likelihood.LossOfNoise,
                    bad.Sum(),
                    score.Pearson,
                    score.Information
                );
                var gate = new RobustFit(GateOf(model, problem.Design), verdict);
                return new(gate, from.Apparatus?.At(model.Layout, point), device.ToArray(density.Means), bad)
                {
                    Leaks = from.Leaks?.At(model.Layout, point),
                    Leak = model.Gate.Leaks?.Read(device.ToArray),
                };
            }

            precision = Math.Min(seen.Rows.Precision, Narrowing * precision);
            likelihood.Noise = noise = Noise(data, precision, seen.Rows.Share, seen.BadCircuits);
        }
    }

    private (double[] Point, double Loss) Descend(PosteriorDensity density, double[] start, Metric metric)
    {
        using var workspace = new Workspace(run.Device.Device);
        var objective = new ScaledObjective(workspace, density, start, metric);
        var optimizer = new Lbfgs(workspace, objective, start.Length, Memory);
        optimizer.Start(firstStep: 1);
        double loss = optimizer.Run(Goal, run.Monitor).Value;
        return (workspace.Device.ToArray(objective.Point), loss);
    }

    private KrausPoint GateOf(ExperimentModel model, Design design)
    {
        double[] entries = run.Device.Device.ToArray(model.Gate.Kraus.Value);
        double depolarizing = run.Device.Device.ToArray(model.Gate.Weights.Value)[1];
        var columns = KrausModel
            .Ordered(new HostMatrix(design.Order, entries.Length / 2 / design.Order, entries), hidden: 0)
            .Columns;
        return new KrausPoint(design.Inputs, columns, IsLossy: false, Math.Asin(Math.Sqrt(depolarizing)), LogRate: 0);
    }
}
