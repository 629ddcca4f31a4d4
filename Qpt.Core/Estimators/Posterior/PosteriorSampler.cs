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

    /// <summary>With so many, the end of an interval is known to about a fifteenth of its width.</summary>
    private const double EnoughEffectiveDraws = 100;

    /// <summary>Where a gradient takes fewer operations than this, single precision would gain nothing.</summary>
    private const double Cheap = 2e5;

    /// <summary>The budget: at most this many times the draws that were asked for, and this many operations.</summary>
    private const int LongestRun = 4;
    private const double MostOperations = 1e12;

    /// <summary>A chain holds its model twice, the second time in floats.</summary>
    private const double WithGuide = 1.5;

    /// <summary>A device's means and energy must match the host's to this share.</summary>
    private const double Agreement = 1e-6;

    private readonly Design design = posterior.Problem.Design;

    /// <summary>Null if the run was stopped before it had draws to speak of.</summary>
    /// <param name="draws">How many to keep.</param>
    /// <param name="mayGoOn">Whether chains that have not mixed by then run longer.</param>
    public Sample? Run(int draws, bool mayGoOn)
    {
        double operations = Footprint.Operations(design, posterior.Gate.Columns, formsMatrix: false);
        PosteriorChain Chain(int index) =>
            new(posterior, operations >= Cheap, new(posterior.Problem.Options.Seed, Purpose.Chains, index));
        PosteriorChain[] chains = [.. Enumerable.Range(0, Chains).Select(Chain)];
        int kept = Math.Max(DrawSet.FewestDraws, (draws + Chains - 1) / Chains);
        double affordable = MostOperations / (operations * Chains * PosteriorChain.Leaps);
        double most = mayGoOn && kept > DrawSet.FewestDraws ? Math.Min(LongestRun * kept, affordable) : kept;

        int done = 0;
        double bytes = WithGuide * Footprint.Bytes(design, posterior.Gate.Columns, formsMatrix: false);
        void Report() =>
            monitor.Report("sampling", Interlocked.Increment(ref done) / (double)Chains / (WarmUp.End + kept));
        void Advance(int until) => device.Batch(Chains, bytes, (member, index) =>
            {
                chains[index].Run(member.Device, until, monitor, Report);
                return index;
            });

        Advance(WarmUp.Shaped);
        ShareDenseMetric(chains);
        foreach (int stage in (int[])[WarmUp.Scaled, WarmUp.End])
        {
            Advance(stage);
            ChainTuner.Pool(Array.ConvertAll(chains, chain => chain.Tuner));
        }

        for (int length = kept; ; length += (kept + 1) / 2)
        {
            Advance(WarmUp.End + length);
            var sample = Collect(Array.FindAll(chains, chain => chain.Draws.Count >= DrawSet.FewestDraws), kept);
            bool hasMixed = sample?.Draws.Mixing.EffectiveDraws >= Math.Min(EnoughEffectiveDraws, draws / 2.0);
            if (sample is null || hasMixed || monitor.Stopped is not null || length + (kept / 2) > most)
                return sample;
        }
    }

    /// <summary>The inverse root of the curvature: the prior's 1, plus the chains' mean information.</summary>
    private static void ShareDenseMetric(PosteriorChain[] chains)
    {
        if (chains.Select(chain => chain.Information).OfType<HostMatrix>().ToArray() is not [_, ..] parts)
            return;
        var sum = parts.Aggregate((a, b) => a + b);
        var block = sum.Function(value => 1 / Math.Sqrt(1 + (Math.Max(value, 0) / parts.Length)));
        foreach (var chain in chains)
            chain.Tuner.UseBlock(block.Data[..(block.Rows * block.Rows)]);
    }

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

        Draw[] Thinned(PosteriorChain chain)
        {
            int count = Math.Min(kept, chain.Draws.Count);
            var late = chain.Draws[((chain.Draws.Count - count) / 3)..];
            return [.. Enumerable.Range(0, count).Select(k => late[(int)((long)k * late.Count / count)].Channel)];
        }

        ChainDraw[] all = [.. chains.SelectMany(chain => chain.Draws)];
        return new Sample(
            new DrawSet(posterior.Gate.Flips, Array.ConvertAll(chains, Thinned), posterior.Problem.Options.Lossy),
            [.. chains[0].OutlierSums.Select((_, row) => chains.Sum(chain => chain.OutlierSums[row]) / all.Length)],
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

/// <summary>The draws, and the means of each sorted row's being bad, of the brightness and of the noise.</summary>
internal sealed record Sample(DrawSet Draws, double[] OutlierProbabilities, double Brightness, NoiseModel Noise);
