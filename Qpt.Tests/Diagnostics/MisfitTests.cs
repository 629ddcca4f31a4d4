namespace Qpt.Tests;

public class MisfitTests
{
    private static readonly Channel Gate = Labs.Good(Gates.Cnot, 0.01);
    private static readonly SimulationOptions Clean = new()
    {
        Configurations = 60,
        Circuits = true,
        Corrupted = 0,
    };
    private static readonly ReconstructionOptions Short = new() { Draws = 100 };

    [Test]
    public void AMildlyBadGroupIsNamed()
    {
        var (good, bad) = (
            Simulation.Run(Gate, Clean).Data,
            Simulation.Run(Gate.Then(Noise.Depolarizing(2, 0.07)), Clean).Data
        );
        var mixed = good.Rows.Select((row, index) => index / 4 % 5 < 2 ? bad.Rows[index] : row);
        Assert.That(Labs.CodesOf(Tomography.Reconstruct(new(mixed), Short)), Does.Contain("twoGroups"));
        Assert.That(Labs.CodesOf(Tomography.Reconstruct(bad, Short)), Does.Not.Contain("twoGroups"));
    }

    [Test]
    public void TwiceShotNoiseIsSaid()
    {
        var inflated = Simulation
            .Run(Gate, Clean with { Shots = 250 })
            .Data.Rows.Select(row => row with { Shots = 1000 });
        Assert.That(
            Tomography.Reconstruct(new(inflated), Short).Warnings,
            Has.Some.Contain("times shot noise").And.None.Contain("detector")
        );
    }

    [Test]
    public void AWeakDetectorIsNamed()
    {
        var seen = Simulation
            .Run(Gate, Clean)
            .Data.Rows.Chunk(4)
            .SelectMany(rows =>
                Measurement.FromCircuit(
                    rows[0].Preparation.Label,
                    Data.Basis.Of(rows[0].Outcome),
                    [.. rows.Select((row, outcome) => Math.Round(row.Value * (outcome == 2 ? 700 : 1000)))]
                )
            );
        Assert.That(
            Tomography.Reconstruct(new(seen), Short).Warnings,
            Has.Some.Contain("outcome 10 comes up too seldom")
        );
    }

    [Test]
    public void FewShotsFlagNothing([Values(1, 5)] int shots)
    {
        var fit = Tomography.Reconstruct(Simulation.Run(Gate, Clean with { Shots = shots }).Data);
        Assert.That((fit.Flagged.Count, Labs.CodesOf(fit).Contains("manyOutliers")), Is.EqualTo((0, false)));
    }

    [Test]
    public void GivenErrorsThatTheDataContradictsAreTheCause([Values(null, 4)] int? repeats, [Values] bool areRight)
    {
        var given = new SpamModel([new(0.02, 0.05, 0.1), new(0.01, 0.03, 0.08)]);
        var data = Simulation
            .Run(Gate, Clean with { Corrupted = 0.1, Repeats = repeats, Spam = areRight ? given : null })
            .Data;
        var fit = Tomography.Reconstruct(data, new() { Spam = given, Draws = 20 });
        Assert.That(
            (Labs.CodesOf(fit).FirstOrDefault() == "wrongSpam", fit.Draws > 0),
            Is.EqualTo((!areRight, areRight))
        );
    }

    [Test]
    public void MildlyWrongGivenErrorsAreTheCauseToo()
    {
        var given = new SpamModel([new(0, 0.01, 0.02), new(0, 0.01, 0.02)]);
        var fit = Tomography.Reconstruct(Simulation.Run(Gate, Clean).Data, Quick with { Spam = given });
        Assert.That(Labs.CodesOf(fit).FirstOrDefault(), Is.EqualTo("wrongSpam"));
    }
}
