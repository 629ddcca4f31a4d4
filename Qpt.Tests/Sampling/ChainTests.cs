using MathNet.Numerics.Statistics;
using Qpt.Estimators.Posterior;

namespace Qpt.Tests;

/// <summary>How long the chains run, and what a result says of them.</summary>
public class ChainTests : WithFiles
{
    [Test]
    public void ChainsThatCannotMixSpendTheirBudgetAndWarn()
    {
        // So few rows of such precision leave a thin, curved sheet of channels, along which a chain only creeps.
        var data = Simulation
            .Run(
                NoisyGate(2),
                new()
                {
                    Configurations = 110,
                    Shots = 10_000_000,
                    Corrupted = 0,
                }
            )
            .Data;
        using var spy = new SpyDevice();
        var options = new ReconstructionOptions { Draws = 80 };
        var losses = new List<int>();
        var counter = new Observer(progress => losses.AddRange(progress.Stage == "sampling" ? [spy.Losses] : []));
        var device = new Runtime.OpenedDevice(DeviceKind.Cpu, "spy", 1e9, spy);
        var fit = Jobs.Pipeline.Run(
            new Estimators.FitRun(new(data, options), device, options.Monitor(counter, default))
        );

        // The budget is four times the usual gradients, which here go into longer trajectories.
        // It counts as spent once half as many again would not fit.
        double gradients = losses[^1] - losses[PosteriorSampler.Chains * WarmUp.End];
        Assert.That(gradients / (80 * PosteriorChain.Leaps), Is.InRange(4 / 1.5, 4.2));
        Assert.That(
            gradients / (losses.Count - (PosteriorSampler.Chains * WarmUp.End)),
            Is.GreaterThan(2 * PosteriorChain.Leaps)
        );
        Assert.That(fit.Draws, Is.EqualTo(80));
        Assert.That(fit.RHat, Is.GreaterThan(1.2));
        Assert.That(fit.Diagnoses.Select(diagnosis => diagnosis.Code), Does.Contain("chainsDisagree"));
    }

    [Test]
    public void ChainsThatHaveMixedStopAndSayHowWell()
    {
        var (fit, length) = Watch(Simulate(NoisyGate(2), 200), draws: 400);
        fit.Save(PathOf("result.json"), Gates.Haar(2, 1));

        Assert.That(length, Is.LessThan(4 * 400), "They must stop before their budget is spent.");
        Assert.That(ReadJson("result.json").GetProperty("effectiveDraws").GetDouble(), Is.InRange(100, 400));
        Assert.That(ReadJson("result.json").GetProperty("rHat").GetDouble(), Is.EqualTo(1).Within(0.06));
        Assert.That(fit.Warnings, Is.Empty);
    }

    [Test]
    public void ChainsThatHaveNotMixedYetGoOn()
    {
        // So few successive draws are worth fewer than half their number.
        var (fit, length) = Watch(Simulate(NoisyGate(2), 128), draws: 200);
        Assert.That(length, Is.GreaterThan(200));
        Assert.That(fit.Draws, Is.EqualTo(200));
    }

    [Test]
    public void OrdinaryDataThatOnceStalledTheChainsDoesNot()
    {
        // One run's length is luck, and differs between processors.
        var data = TomographyData.Load(Shared("cases/open/slow-chains.csv"));
        var runs = Enumerable.Range(0, 6).Select(seed => Watch(data, draws: 400, seed)).ToArray();
        Assert.That(runs.Average(run => run.Length), Is.LessThan(2 * 400));
        Assert.That(runs.Select(run => run.Fit.RHat), Is.All.LessThan(1.1));
        Assert.That(runs.Select(run => run.Fit.Channel.ProcessFidelity(Gates.Cnot)), Is.All.EqualTo(0.97).Within(0.01));
    }

    [Test]
    public void ManyShortChainsAgreeWithFourLongOnes()
    {
        var quick = Tomography.Reconstruct(Simulate(NoisyGate(2), 200), Quick).Fit;
        using var host = new Kernels.Cpu.CpuDevice(1);
        var device = new Runtime.OpenedDevice(DeviceKind.Cpu, "", 1e9, host);
        double[] Fidelities(int chains) =>
            new PosteriorSampler(new(quick.Problem, quick.Search!.Best), device, Runtime.SolveMonitor.Unlimited())
            {
                Count = chains,
            }
                .Run(draws: 200, mayGoOn: true)!
                .Draws.ToNearest;

        var (few, many) = (Fidelities(PosteriorSampler.Chains), Fidelities(PosteriorSampler.ManyChains));
        Assert.That(many, Has.Length.EqualTo(208));
        Assert.That(many.Average(), Is.EqualTo(few.Average()).Within(few.StandardDeviation() / 2));
        Assert.That(many.StandardDeviation(), Is.EqualTo(few.StandardDeviation()).Within(30).Percent);
    }

    [Test]
    public void AChainThatNeedsFarMoreNoiseThanAnotherMovesToWhereThatIs()
    {
        var data = Simulation.Run(NoisyGate(2), new() { Configurations = 100, Shots = 10_000 }).Data;
        var quick = Tomography.Reconstruct(data, Quick).Fit;
        using var host = new Kernels.Cpu.CpuDevice(1);
        PosteriorChain After(int turns)
        {
            var chain = new PosteriorChain(
                new(quick.Problem, quick.Search!.Best),
                false,
                new(turns, Numerics.Purpose.Chains)
            );
            chain.Run(host, turns, Runtime.SolveMonitor.Unlimited(), () => { });
            return chain;
        }

        // The first has hardly begun to cool.
        PosteriorChain[] chains = [After(1), After(WarmUp.End - 1), After(WarmUp.End)];
        double[][] before = Array.ConvertAll(chains, chain => chain.Last!.Value.Point);
        PosteriorChain.RescueStragglers(chains);
        Assert.That(chains[0].Last!.Value.Point, Is.SameAs(before[1]).Or.SameAs(before[2]));
        Assert.That(chains[1..].Select(chain => chain.Last!.Value.Point), Is.EqualTo(before[1..]));
    }

    [TestCase(new[] { 0, 0, 0, 0, 0.9, 0, 0, 0, 0 }, 1)]
    [TestCase(new[] { 0.9, 0, 0, 0, 0, 0, 0.9 }, 0.5)]
    public void OnlyAChainThatIsStuckShortensItsStep(double[] chances, double factor)
    {
        var tuner = new Sampling.ChainTuner([0]);
        double before = tuner.StepSize;
        Array.ForEach(chances, tuner.NoticeStall);
        Assert.That(tuner.StepSize, Is.EqualTo(factor * before));
    }

    /// <summary>The result, and the trajectories that all the chains made after their warm-up.</summary>
    private static (Reconstruction Fit, int Length) Watch(TomographyData data, int draws, int seed = 0)
    {
        int trajectories = 0;
        var counter = new Observer(progress => trajectories += progress.Stage == "sampling" ? 1 : 0);
        var fit = Tomography.Reconstruct(data, new() { Draws = draws, Seed = seed }, counter);
        return (fit, trajectories - (PosteriorSampler.Chains * WarmUp.End));
    }
}
