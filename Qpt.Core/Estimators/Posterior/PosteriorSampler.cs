using Qpt.Estimators.Draws;
using Qpt.Forward;
using Qpt.Kernels.Cpu;
using Qpt.Likelihoods;
using Qpt.Sampling;

namespace Qpt.Estimators.Posterior;

/// <summary>Runs several chains near one quick fit, until they have mixed or their budget is spent.</summary>
internal sealed class PosteriorSampler(PosteriorModel posterior, OpenedDevice device, SolveMonitor monitor)
{
    public const int Chains = 4;

    /// <summary>So many chains' products fill a large GPU.</summary>
    public const int ManyChains = 16;

    /// <summary>With so many, the end of an interval is known to about a fifteenth of its width.</summary>
    private const double EnoughEffectiveDraws = 100;

    /// <summary>
    /// Where a gradient takes fewer operations than this, as at two qubits, single precision gains nothing, and
    /// compiling its loops takes a fifth of a cold run.
    /// </summary>
    private const double Cheap = 1e6;

    /// <summary>The budget: at most this many times the draws that were asked for, and this many operations.</summary>
    private const int LongestRun = 4;
    private const double MostOperations = 1e12;

    /// <summary>In a shorter trajectory, the unknowns that the data barely holds would hardly move.</summary>
    private const double ShortestTime = 4;

    /// <summary>A chain holds its model twice, the second time in floats.</summary>
    private const double WithGuide = 1.5;

    /// <summary>A device's means and energy must match the host's to this share.</summary>
    private const double Agreement = 1e-6;

    private readonly Design design = posterior.Problem.Design;

    /// <summary>The number of chains.</summary>
    public int Count { get; init; } =
        device.IsRoomy && Footprint.IsMostlyProducts(posterior.Problem.Design) ? ManyChains : Chains;

    /// <summary>
    /// The draws that each chain keeps, and the least that it makes. Many chains space out their few.
    /// </summary>
    public static (int Kept, int Least) Lengths(int draws, int chains)
    {
        int kept = Math.Max(DrawSet.FewestDraws, (draws + chains - 1) / chains);
        return (kept, chains > Chains ? 2 * kept : kept);
    }

    /// <summary>Null if the run was stopped before it had draws to speak of.</summary>
    /// <param name="draws">How many to keep.</param>
    /// <param name="mayGoOn">Whether chains that have not mixed by then run longer.</param>
    public Sample? Run(int draws, bool mayGoOn)
    {
        double operations = Footprint.Operations(design, posterior.Gate.Columns, formsMatrix: false);
        PosteriorChain Chain(int index) =>
            new(posterior, operations >= Cheap, new(posterior.Problem.Options.Seed, Purpose.Chains, index));
        PosteriorChain[] chains = [.. Enumerable.Range(0, Count).Select(Chain)];
        var (kept, least) = Lengths(draws, Count);

        // Many chains run side by side on a GPU, where their operations take little of the time.
        double affordable =
            Count > Chains ? double.PositiveInfinity : MostOperations / (operations * Count * PosteriorChain.Leaps);
        double most = mayGoOn && kept > DrawSet.FewestDraws ? Math.Min(LongestRun * least, affordable) : least;

        int done = 0;
        double bytes = WithGuide * Footprint.Bytes(design, posterior.Gate.Columns, formsMatrix: false);
        void Report() =>
            monitor.Report("sampling", Interlocked.Increment(ref done) / (double)Count / (WarmUp.End + least));
        void Advance(int until) => device.Batch(Count, bytes, (member, index) =>
            {
                chains[index].Run(member.Device, until, monitor, Report);
                return index;
            });

        // Repeats make some unknowns so stiff that a chain could not even start without its dense metric.
        if (posterior.IsJoint)
            Share(
                chains,
                Curvature.InverseRoot(Curvature.Information(device, posterior, posterior.Noise.Cooling(1).Rows))
            );
        Advance(WarmUp.Shaped);
        if (chains.Select(chain => chain.Information).OfType<HostMatrix>().ToArray() is [_, ..] parts)
            Share(chains, Curvature.InverseRoot(parts.Aggregate((a, b) => a + b), 1.0 / parts.Length));
        foreach (int stage in (int[])[WarmUp.Scaled, WarmUp.End])
        {
            Advance(stage);
            if (posterior.IsJoint)
                PosteriorChain.RescueStragglers(chains);
            ChainTuner.Pool(Array.ConvertAll(chains, chain => chain.Tuner));
        }

        // Short trajectories only diffuse, so the budget goes further in fewer and longer ones.
        double wanted = Math.Min(ShortestTime / chains[0].Tuner.StepSize / PosteriorChain.Leaps, most / least);
        double stretch = Math.Max(1, wanted);
        Array.ForEach(chains, chain => chain.MostLeaps = (int)(stretch * PosteriorChain.Leaps));
        for (int length = least; ; length += (least + 1) / 2)
        {
            Advance(WarmUp.End + length);
            var sample = Collect(Array.FindAll(chains, chain => chain.Draws.Count >= DrawSet.FewestDraws), kept);
            bool hasMixed = sample?.Draws.Mixing.EffectiveDraws >= Math.Min(EnoughEffectiveDraws, draws / 2.0);
            if (sample is null || hasMixed || monitor.Stopped is not null || (length + (least / 2)) * stretch > most)
                return sample;
        }
    }

    private static void Share(PosteriorChain[] chains, double[] denseMetric) =>
        Array.ForEach(chains, chain => chain.Tuner.UseBlock(denseMetric));

    /// <summary>
    /// Keeps at most so many draws of each chain, evenly spaced. A chain that had to go on may have been drifting, so a
    /// third of the time that it gained counts as warm-up.
    /// </summary>
    private Sample? Collect(PosteriorChain[] chains, int kept)
    {
        if (chains.Length == 0)
            return null;
        if (device.Kind != DeviceKind.Cpu && !chains.All(HostAgrees))
            throw DeviceException.Disagrees(device.Name);

        ChainDraw[] Thinned(PosteriorChain chain)
        {
            int count = Math.Min(kept, chain.Draws.Count);
            var late = chain.Draws[((chain.Draws.Count - count) / 3)..];
            return [.. Enumerable.Range(0, count).Select(k => late[(int)((long)k * late.Count / count)])];
        }

        var thinned = Array.ConvertAll(chains, Thinned);
        ChainDraw[] all = [.. chains.SelectMany(chain => chain.Draws)];
        double[] Mean(Func<PosteriorChain, double[]> sums) =>
            [.. Enumerable.Range(0, design.Count).Select(row => chains.Sum(chain => sums(chain)[row]) / all.Length)];
        return new Sample(
            new DrawSet(
                posterior.Gate.Flips,
                [.. thinned.Select(chain => Array.ConvertAll(chain, draw => draw.Channel))],
                posterior.Problem.Options.Lossy || posterior.Leaks is not null
            )
            {
                IsLeaky = posterior.Leaks is not null,
            },
            [.. thinned.SelectMany(chain => chain)],
            Mean(chain => chain.MeanSums),
            Mean(chain => chain.OutlierSums),
            all.Average(draw => draw.Brightness),
            all[0].Noise with
            {
                Precision = 1 / all.Average(draw => 1 / draw.Noise.Precision),
                Share = all.Average(draw => draw.Noise.Share),
            }
        );
    }

    private bool HostAgrees(PosteriorChain chain)
    {
        var (point, means, energy, noise) = chain.Last.GetValueOrDefault();
        using var host = new CpuDevice(1);
        using var workspace = new Workspace(host);
        var likelihood = posterior.Likelihood(workspace, noise);
        var density = new PosteriorDensity(workspace, posterior.Experiment(workspace), likelihood);
        var value = workspace.Vector(1);
        density.Evaluate(workspace.Vector(point), workspace.Vector(point.Length), value);
        return Math.Abs(host.ReadScalar(value) - energy) < Agreement * (point.Length + Math.Abs(energy))
            && host.ToArray(density.Means).Zip(means).All(pair => Math.Abs(pair.First - pair.Second) < Agreement);
    }
}

/// <summary>What the chains found.</summary>
/// <param name="Draws">The draws of the channel.</param>
/// <param name="Points">All that goes with each of those.</param>
/// <param name="Means">The mean prediction for each sorted row.</param>
/// <param name="OutlierProbabilities">The probability that it is bad.</param>
/// <param name="Brightness">The mean factor by which predictions are seen.</param>
/// <param name="Noise">The mean noise.</param>
internal sealed record Sample(
    DrawSet Draws,
    ChainDraw[] Points,
    double[] Means,
    double[] OutlierProbabilities,
    double Brightness,
    NoiseModel Noise
);
