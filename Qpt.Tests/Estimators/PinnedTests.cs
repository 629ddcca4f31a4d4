namespace Qpt.Tests;

/// <summary>
/// Seeded fits as release 266b6c7 gave them. They show that a change to the structure has moved no result, to well
/// within a standard error. Whether the results are right is for the other tests.
/// </summary>
public class PinnedTests
{
    [TestCase("rows", 0.930853, 3, 22)]
    [TestCase("circuits", 0.940306, 3, 21)]
    [TestCase("choi", 0.952129, 1, 20)]
    [TestCase("counts", 0.923903, 3, 22)]
    [TestCase("lossy", 0.919949, 3, 22)]
    [TestCase("spam", 0.937866, 3, 23)]
    [TestCase("calibrated", 0.951298, 2, 23)]
    [TestCase("lasso", 0.925599, 5, 22)]
    public void AFitGivesWhatTheReleaseDid(string kind, double fidelity, int rank, int flagged)
    {
        var spam = kind is "spam" or "calibrated" ? new SpamModel([new(0.01, 0.02, 0.04), new(0, 0.01, 0.03)]) : null;
        var experiment = new SimulationOptions
        {
            Configurations = kind == "circuits" ? 60 : 240,
            Circuits = kind == "circuits",
            Scheme = kind == "choi" ? Scheme.Choi : Scheme.Process,
            Spam = spam,
            Seed = 5,
        };
        var data = Simulation.Run(Channel.FromKraus(NoisyGate(2).Kraus(), kind == "lossy" ? 0.7 : 1), experiment).Data;
        var options = Quick with
        {
            Estimator = kind == "lasso" ? Estimator.Lasso : Estimator.Robust,
            Lossy = kind == "lossy",
            Spam = kind == "calibrated" ? SpamModel.Estimate(Simulation.Run(Gates.Identity(2), experiment).Data) : spam,
        };

        var fit = Tomography.Reconstruct(kind == "counts" ? AsCounts(data) : data, options);

        Assert.That(fit.Channel.ProcessFidelity(Gates.Haar(2, 1)), Is.EqualTo(fidelity).Within(2e-4));
        Assert.That((fit.KrausRank, fit.Flagged.Count), Is.EqualTo((rank, flagged)));
    }
}
