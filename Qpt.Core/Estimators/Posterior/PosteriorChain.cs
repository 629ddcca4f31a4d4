using Qpt.Estimators.Draws;
using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Likelihoods;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>
/// One chain over the posterior. It lives on the host between runs, so that any queue can carry it on.
/// </summary>
/// <param name="posterior">The posterior.</param>
/// <param name="isGuided">Whether its trajectories may run in single precision.</param>
/// <param name="random">The chain's own stream.</param>
internal sealed class PosteriorChain(PosteriorModel posterior, bool isGuided, SeededRandom random)
{
    /// <summary>The most gradients in a trajectory: enough to cross a unit normal at the usual step.</summary>
    public const int Leaps = 20;

    /// <summary>The noise is drawn after one trajectory in so many. It mixes far faster than the gate.</summary>
    private const int NoiseEvery = 2;

    /// <summary>
    /// Single precision rounds a mean by about 3e-7. In a row of more trials than this, that would begin to show.
    /// </summary>
    private const double MostGuidedTrials = 1e5;

    /// <summary>Repeats multiply that rounding. Past this many trials times their square, it would show too.</summary>
    private const double MostAmplified = 1e9;

    /// <summary>
    /// One trajectory in so many goes without floats. Far out in the prior they overflow, and a chain must still be
    /// able to leave.
    /// </summary>
    private const int UnguidedEvery = 16;

    /// <summary>Chains in one place seldom differ by this factor in the precision of their noise.</summary>
    private const double Straggling = 0.7;

    private readonly Frequencies data = posterior.Problem.Frequencies;
    private readonly double mostShots = posterior.Problem.Frequencies.Shots.Max();
    private CircuitNoise noise = posterior.Noise.Cooling(0);
    private int turn;

    public ChainTuner Tuner { get; } = new(posterior.Layout.Kinds());

    public int MostLeaps { get; set; } = Leaps;

    /// <summary>The rows' information about the stiff unknowns, at <see cref="WarmUp.Shaped"/>.</summary>
    public HostMatrix? Information { get; private set; }

    public List<ChainDraw> Draws { get; } = [];

    /// <summary>Sums over the draws, for each sorted row.</summary>
    public double[] OutlierSums { get; } = new double[posterior.Problem.Design.Count];

    public double[] MeanSums { get; } = new double[posterior.Problem.Design.Count];

    /// <summary>Where the last trajectory ended, which the host can check.</summary>
    public (double[] Point, double[] Means, double Energy, CircuitNoise Noise)? Last { get; private set; }

    /// <summary>Goes on until it has made so many trajectories, its warm-up included, or the monitor stops.</summary>
    public void Run(IDevice device, int until, SolveMonitor monitor, Action advanced)
    {
        using var workspace = new Workspace(device);
        using var floats = new Workspace(device, Precision.Single);
        var model = posterior.Experiment(workspace);
        var likelihood = posterior.Likelihood(workspace, noise);
        var density = new PosteriorDensity(workspace, model, likelihood);
        var gate = model.Gate;
        density.Observables =
        [
            density.Means,
            likelihood.Findings,
            gate.Kraus.Value,
            gate.Weights.Value,
            .. gate.FlipShares is { } shares ? [shares.Value] : Array.Empty<DeviceVector>(),
            .. gate.Leaks?.Observables ?? [],
        ];
        var guide = new Lazy<PosteriorDensity>(() => posterior.Guide(workspace, floats, likelihood));
        double[] start = Last?.Point ?? posterior.Start(random, posterior.IsDetermined);
        var chain = new HamiltonianChain(workspace, density, start, random);
        if (turn == 0)
            Tuner.LearnScales(chain.Read().Gradient);
        chain.Use(Metric());

        while (turn < until && !monitor.IsStopped())
        {
            turn++;
            double trials = mostShots * noise.Rows.Precision;
            bool floatsSuffice =
                trials <= MostGuidedTrials && trials * Math.Pow(data.Design.Longest, 2) <= MostAmplified;
            bool takesFloats = isGuided && floatsSuffice && turn % UnguidedEvery != 0;
            var (stepSize, leaps) = Tuner.NextTrajectory(MostLeaps, random);
            var (state, chance) = chain.Advance(stepSize, leaps, takesFloats ? guide.Value : null);
            var score = likelihood.Interpret(state.Observables[likelihood.Findings]);
            double[] means = state.Observables[density.Means];
            Last = (state.Point, means, state.Energy, noise);
            advanced();

            if (turn <= WarmUp.End)
            {
                Tuner.LearnStep(chance, isSettling: turn > WarmUp.Scaled);
            }
            else
            {
                Tuner.NoticeStall(chance);
                Keep(model, state, means, score);
            }

            if (turn < WarmUp.Scaled)
            {
                Tuner.LearnScales(state.Gradient);
                chain.Use(Metric());
            }

            // Very many rows make the curvature even anyway, and a joint fit brings its own.
            int stiff = turn == WarmUp.Shaped && !posterior.IsJoint ? model.Layout.Stiff : 0;
            if (stiff > 0 && (double)stiff * data.Count < Curvature.LargestJacobian)
                Information = new Response(workspace, model).Information(state.Point, stiff, Precisions(means, score));

            if (turn <= WarmUp.Cooled)
                noise = posterior.Noise.Cooling((double)turn / WarmUp.Cooled);
            else if (turn % NoiseEvery != 0)
                noise = posterior.Noise.Next(score, noise, random);
            else
                continue;
            likelihood.Noise = noise;
            chain.Refresh();
        }
    }

    /// <summary>Moves each chain that needs far more noise than another to where that one is.</summary>
    /// <remarks>
    /// Repeats leave narrow valleys, and a chain that misses them while it cools takes long to get in. Without repeats
    /// this would only hide that the chains disagree.
    /// </remarks>
    public static void RescueStragglers(PosteriorChain[] chains)
    {
        var best = chains.MaxBy(chain => chain.noise.Rows.Precision)!;
        foreach (
            var chain in chains.Where(chain => chain.noise.Rows.Precision < Straggling * best.noise.Rows.Precision)
        )
        {
            (chain.Last, chain.noise) = (best.Last, best.noise);
            chain.Tuner.CopyFrom(best.Tuner);
        }
    }

    /// <summary>The tuned metric, which holds the <see cref="NoisyGate.PhaseLevel"/> while the noise is wide.</summary>
    private Metric Metric()
    {
        var metric = Tuner.Metric;
        if (turn < WarmUp.Cooled && !posterior.IsDetermined)
            metric.Scales[metric.Kinds[posterior.Layout.Start(NoisyGate.PhaseLevel)]] = 0;
        return metric;
    }

    private void Keep(ExperimentModel model, ChainState state, double[] means, CircuitScore score)
    {
        var (gate, flips) = (model.Gate, posterior.Gate.Flips);
        double[] weights = state.Observables[gate.Weights.Value];
        double[] shares = gate.FlipShares is { } uneven ? state.Observables[uneven.Value] : flips.EvenRates();
        var columns = new HostMatrix(data.Design.Order, posterior.Gate.Columns, state.Observables[gate.Kraus.Value]);
        var leak = gate.Leaks?.Read(vector => state.Observables[vector]);
        double[] losses = leak?.Losses(Math.Sqrt(weights[0]) * columns, weights[1]) ?? [];
        if (leak is not null)
            (columns, weights) = (leak.Block(columns), [weights[0], weights[1] * leak.MeanKept]);
        double trace = (weights[0] * columns.SquaredNorm()) + weights[1];
        columns = Math.Sqrt(weights[0] / trace) * columns;

        // An unknown rate and an overall loss are the same thing, so the best input is taken to lose nothing.
        bool isLossy = posterior.Problem.Options.Lossy || leak is not null;
        double success =
            !isLossy ? 1
            : !data.HasUnknownRate ? Math.Min(1, trace)
            : 1 / (new ChoiFactor(data.Design.Inputs, columns).LargestSurvival + (weights[1] / trace));
        byte[] packed = Draw.Pack(columns, Array.ConvertAll(shares, share => weights[1] / trace * share), success);
        double brightness = trace * posterior.Rate(model.Layout, state.Point);
        double[] apparatus = posterior.Fitted is { } fitted ? [.. fitted.Within(model.Layout, state.Point)] : [];
        float[] rows = data.Design.HasRepeats ? Array.ConvertAll(data.Design.Unsort(means), mean => (float)mean) : [];
        Draws.Add(
            new(new Draw(packed, flips, isLossy), apparatus, rows, brightness, noise.Rows)
            {
                Leak = (losses, leak?.Exchanged ?? 0),
            }
        );
        for (int row = 0; row < OutlierSums.Length; row++)
        {
            OutlierSums[row] += score.OutlierProbabilities[row];
            MeanSums[row] += means[row];
        }
    }

    private double[] Precisions(double[] means, CircuitScore score)
    {
        double Clean(int row) => Math.Max(0, 1 - score.OutlierProbabilities[row]);
        return [.. means.Select((mean, row) => Math.Sqrt(Clean(row) / noise.Rows.Variance(data, row, mean)))];
    }
}

/// <summary>One point of a chain.</summary>
/// <param name="Channel">The gate.</param>
/// <param name="Apparatus">The unknowns of a fitted apparatus.</param>
/// <param name="Means">The mean of each row in input order, for data with repeats.</param>
/// <param name="Brightness">The factor by which the gate's predictions are seen.</param>
/// <param name="Noise">The noise.</param>
internal sealed record ChainDraw(Draw Channel, double[] Apparatus, float[] Means, double Brightness, NoiseModel Noise)
{
    /// <summary>With three levels, what each input loses, and the share that an exchange moves.</summary>
    public (double[] Losses, double Exchanged) Leak { get; init; }
}
