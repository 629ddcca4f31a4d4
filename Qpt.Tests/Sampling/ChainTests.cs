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
        var (fit, length) = Watch(data, draws: 80);

        Assert.That(length, Is.EqualTo(4 * 80));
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
    public void OrdinaryDataThatOnceStalledTheChainsDoesNot()
    {
        var (fit, length) = Watch(TomographyData.Load(Shared("cases/open/slow-chains.csv")), draws: 400);
        Assert.That(length, Is.LessThan(2 * 400));
        Assert.That(fit.RHat, Is.LessThan(1.1));
        Assert.That(fit.Channel.ProcessFidelity(Gates.Cnot), Is.EqualTo(0.97).Within(0.01));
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
    private static (Reconstruction Fit, int Length) Watch(TomographyData data, int draws)
    {
        int trajectories = 0;
        var counter = new Observer(progress => trajectories += progress.Stage == "sampling" ? 1 : 0);
        var fit = Tomography.Reconstruct(data, new() { Draws = draws }, counter);
        return (fit, trajectories - (PosteriorSampler.Chains * WarmUp.End));
    }
}
