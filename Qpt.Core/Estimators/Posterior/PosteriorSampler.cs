using Qpt.Forward;
using Qpt.GateModels;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;
using Qpt.Numerics;
using Qpt.Runtime;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>Runs several chains near one quick fit, and runs them again for longer while they disagree.</summary>
internal sealed class PosteriorSampler(PosteriorProblem problem, OpenedDevice device, SolveMonitor monitor, int seed)
{
    /// <summary>Fewer draws than this in a chain say nothing of whether it agrees with the others.</summary>
    public const int FewestDraws = 5;

    public const int Chains = 4;

    /// <summary>Above this R̂ the chains have not found the same distribution.</summary>
    public const double LargestDisagreement = 1.2;

    /// <summary>
    /// The trajectories of a warm-up, and the gradients in each: enough to cross a unit normal at the usual step.
    /// </summary>
    private const int WarmUp = 60;
    private const int Leaps = 18;

    /// <summary>
    /// Where a gradient takes fewer operations than this, a chain can afford two trajectories for each draw, and
    /// single precision would gain nothing.
    /// </summary>
    private const double Cheap = 2e5;

    /// <summary>Each further run has this many times the trajectories, each as much longer.</summary>
    private const int Lengthening = 2;

    /// <summary>No further run is begun that would take more operations than this.</summary>
    private const double MostOperations = 3e11;

    /// <summary>However cheap a gradient is, it takes as long as this many operations.</summary>
    private const double Overhead = 1e6;

    /// <summary>A chain holds its model twice, the second time in floats.</summary>
    private const double WithGuide = 1.5;

    /// <summary>A device's means and energy must match the host's to this share.</summary>
    private const double Agreement = 1e-6;

    private double GradientOperations =>
        Footprint.Operations(problem.Prior.Data.Design, problem.Prior.Columns, formsMatrix: false);

    /// <summary>Null if the run was stopped before it had draws to speak of.</summary>
    public Sample? Run(int draws)
    {
        bool isCheap = GradientOperations < Cheap;
        int thinning = isCheap ? 2 : 1;
        var effort = new Effort(
            thinning * WarmUp,
            Math.Max(FewestDraws, (draws + Chains - 1) / Chains),
            thinning,
            Leaps
        );
        PosteriorChain[] chains =
        [
            .. Enumerable
                .Range(0, Chains)
                .Select(index => new PosteriorChain(
                    problem,
                    new SeededRandom(seed, Purpose.Chains, index),
                    isGuided: !isCheap
                )),
        ];
        Sample? sample = null;
        while (true)
        {
            Advance(chains, effort);

            // A longer run that was cut short has less to say than the whole one before it.
            if (monitor.Stopped is not null && sample is not null)
                return sample;
            sample = Collect(Array.FindAll(chains, chain => chain.Draws.Count >= FewestDraws));
            effort = Lengthened(effort);
            if (
                sample is null
                || sample.Draws.Mixing.Disagreement <= LargestDisagreement
                || monitor.Stopped is not null
                || draws <= Chains * FewestDraws
                || Operations(effort) > MostOperations
            )
                return sample;
        }
    }

    /// <summary>More trajectories, and longer ones too if they can be afforded.</summary>
    private Effort Lengthened(Effort effort)
    {
        var more = effort with { Thinning = Lengthening * effort.Thinning };
        var longer = more with { Leaps = Lengthening * effort.Leaps };
        return Operations(longer) > MostOperations ? more : longer;
    }

    private double Operations(Effort effort) =>
        (Overhead + GradientOperations) * Chains * effort.Trajectories * effort.Leaps;

    private void Advance(PosteriorChain[] chains, Effort effort)
    {
        int done = 0;
        double total = Chains * effort.Trajectories;
        device.Batch(
            Chains,
            WithGuide * Footprint.Bytes(problem.Prior.Data.Design, problem.Prior.Columns, formsMatrix: false),
            (member, index) =>
            {
                chains[index]
                    .Run(member.Device, effort, monitor, () =>
                        monitor.Report("sampling", Interlocked.Increment(ref done) / total)
                    );
                return index;
            }
        );
    }

    private Sample? Collect(PosteriorChain[] chains)
    {
        if (chains.Length == 0)
            return null;
        if (device.Kind != DeviceKind.Cpu && !chains.All(HostAgrees))
            throw DeviceException.Disagrees(device.Name);

        int draws = chains.Sum(chain => chain.Draws.Count);
        return new Sample(
            Draws: new DrawSet(
                problem.Prior,
                [.. chains.Select(chain => chain.Draws.ToArray())],
                problem.IsDetermined || problem.Prior.Data.Design.IsComplete
            ),
            OutlierProbabilities:
            [
                .. Enumerable
                    .Range(0, problem.Prior.Data.Count)
                    .Select(row => chains.Sum(chain => chain.OutlierSums[row]) / draws),
            ],
            Noise: chains[0].Noise.Rows with
            {
                Precision = 1 / chains.Average(chain => 1 / chain.Noise.Rows.Precision),
            }
        );
    }

    private bool HostAgrees(PosteriorChain chain)
    {
        var (point, means, energy) = chain.Last.GetValueOrDefault();
        using var host = new CpuDevice(1);
        using var workspace = new Workspace(host);
        var likelihood = new CircuitLikelihood(workspace, problem.Prior.Data, problem.Circuits, chain.Noise);
        var density = problem.Density(workspace, new NoisyGateModel(workspace, problem.Prior), likelihood);
        var expected = new HamiltonianChain(workspace, density, point, new SeededRandom(seed, Purpose.Chains)).Read();
        return Math.Abs(expected.Energy - energy) < Agreement * (point.Length + Math.Abs(energy))
            && expected.Observables[^1].Zip(means).All(pair => Math.Abs(pair.First - pair.Second) < Agreement);
    }
}

/// <summary>What the chains found: the draws, each sorted row's probability of being bad, and the noise.</summary>
internal sealed record Sample(DrawSet Draws, double[] OutlierProbabilities, NoiseModel Noise);
