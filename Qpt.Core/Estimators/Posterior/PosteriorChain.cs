using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Runtime;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>
/// One chain over the posterior. It lives on the host between runs, so that any queue can carry it on.
/// </summary>
/// <param name="problem">The posterior.</param>
/// <param name="random">The chain's own stream.</param>
/// <param name="isGuided">Whether trajectories may run in single precision.</param>
internal sealed class PosteriorChain(PosteriorProblem problem, SeededRandom random, bool isGuided)
{
    /// <summary>
    /// As shares of the warm-up: when the noise has cooled, the dense metric is taken, and only the step is still
    /// tuned.
    /// </summary>
    private const double Cooled = 0.3;
    private const double Whitened = 0.3;
    private const double Settling = 0.8;

    /// <summary>
    /// A Jacobian with more entries than this is not formed. So many rows make the curvature even anyway.
    /// </summary>
    private const double LargestJacobian = 2e7;

    /// <summary>
    /// Steps vary between these multiples of the tuned one, so that no trajectory keeps returning to its start.
    /// </summary>
    private const double ShortestStep = 0.6;
    private const double LongestStep = 1.3;

    /// <summary>A unit normal forgets its start in this time, so a longer trajectory is wasted.</summary>
    private const double LongestTime = 2.5;

    /// <summary>
    /// Single precision rounds a mean by about 3e-7. In a row of more trials than this, that would begin to show.
    /// </summary>
    private const double MostGuidedTrials = 1e5;

    /// <summary>
    /// One trajectory in so many goes without floats. Far out in the prior they overflow, and a chain must still be
    /// able to leave.
    /// </summary>
    private const int UnguidedEvery = 16;

    private readonly GatePrior prior = problem.Prior;
    private readonly double mostShots = problem.Prior.Data.Shots.Max();
    private double[]? point;
    private ChainTuner? tuner;

    public List<Draw> Draws { get; } = [];

    /// <summary>Sums over the draws, for each sorted row.</summary>
    public double[] OutlierSums { get; } = new double[problem.Prior.Data.Count];

    public CircuitNoise Noise { get; private set; }

    /// <summary>The means at the last draw, which the host can check.</summary>
    public (double[] Point, double[] Means, double Energy)? Last { get; private set; }

    /// <summary>Warms up, and then adds draws until there are enough or the monitor stops.</summary>
    public void Run(IDevice device, Effort effort, SolveMonitor monitor, Action advanced)
    {
        using var workspace = new Workspace(device);
        using var floats = new Workspace(device, Precision.Single);
        var model = new NoisyGateModel(workspace, prior);
        var learner = problem.NewLearner();
        var likelihood = new CircuitLikelihood(
            workspace,
            prior.Data,
            problem.Circuits,
            point is null ? learner.At(0) : Noise
        );
        var density = problem.Density(workspace, model, likelihood);
        var guide = new Lazy<PosteriorDensity>(() => problem.Guide(workspace, floats, likelihood));
        var chain = new HamiltonianChain(
            workspace,
            density,
            point ?? model.Start(random, problem.IsDetermined),
            random
        );
        var steps = tuner ??= new ChainTuner(model.Groups);
        var state = chain.Read();
        bool isFresh = point is null;
        int trajectories = 0;

        (ChainState, double) Advance()
        {
            advanced();
            int leaps = Math.Min(effort.Leaps, (int)Math.Ceiling(LongestTime / steps.StepSize));
            double stepSize = steps.StepSize * (ShortestStep + ((LongestStep - ShortestStep) * random.Uniform()));
            bool floatsSuffice = mostShots * likelihood.Noise.Rows.Precision <= MostGuidedTrials;
            bool takesFloats = isGuided && floatsSuffice && ++trajectories % UnguidedEvery != 0;
            return chain.Advance(stepSize, leaps, takesFloats ? guide.Value : null);
        }

        for (int turn = 0; turn < effort.WarmUp && !monitor.IsStopped(); turn++)
        {
            bool isSettling = turn >= Settling * effort.WarmUp;
            if (!isSettling)
            {
                var score = likelihood.Interpret(state.Observables[^2]);
                double cooled = isFresh ? Math.Min(1, turn / (Cooled * effort.WarmUp)) : 1;
                if (cooled == 1)
                    learner.Learn(score, likelihood.Noise);
                likelihood.Noise = learner.At(cooled);
                steps.LearnScales(state.Gradient);
                if (turn == (int)(Whitened * effort.WarmUp) && (double)prior.Steps * prior.Data.Count < LargestJacobian)
                    steps.UseBlock(
                        density.Whiten(
                            state.Point,
                            prior.Steps,
                            Precisions(state.Observables[^1], score, likelihood.Noise.Rows)
                        )
                    );
                chain.Use(steps.Metric);
                chain.Refresh();
            }

            (state, double chance) = Advance();
            steps.LearnStep(chance, isSettling);
        }

        Noise = likelihood.Noise;
        Draws.Clear();
        Array.Clear(OutlierSums);
        while (Draws.Count < effort.Draws && !monitor.IsStopped())
        {
            for (int turn = 0; turn < effort.Thinning; turn++)
                (state, _) = Advance();
            Keep(state, likelihood.Interpret(state.Observables[^2]));
        }

        point = state.Point;
    }

    private void Keep(ChainState state, CircuitScore score)
    {
        double[][] seen = state.Observables;
        var columns = Math.Sqrt(seen[2][0]) * new HostMatrix(prior.Anchor.Rows, prior.Columns, seen[0]);
        Draws.Add(Draw.From(prior.WithoutGain(columns), rates: seen[1], prior.Anchor));
        for (int row = 0; row < OutlierSums.Length; row++)
            OutlierSums[row] += score.OutlierProbabilities[row];
        Last = (state.Point, seen[^1], state.Energy);
    }

    private double[] Precisions(double[] means, CircuitScore score, NoiseModel noise) =>
        [
            .. means.Select((mean, row) =>
                Math.Sqrt((1 - score.OutlierProbabilities[row]) / noise.Variance(prior.Data, row, mean))
            ),
        ];
}

/// <summary>
/// How long a chain runs: the trajectories to warm up, the draws, the trajectories for each, and the most gradients in
/// one.
/// </summary>
internal sealed record Effort(int WarmUp, int Draws, int Thinning, int Leaps)
{
    public int Trajectories => WarmUp + (Draws * Thinning);
}
