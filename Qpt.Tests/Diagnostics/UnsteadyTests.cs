using static Qpt.Tests.Labs;

namespace Qpt.Tests;

/// <summary>Data that no one fixed gate explains.</summary>
public class UnsteadyTests : WithFiles
{
    private static readonly Channel Gate = Good(Gates.Rotation(0.1, 0.2, 1, 2));

    [Test]
    public void DetuningThatVariesFromShotToShotIsNamed()
    {
        // Half of the shots are detuned each way.
        IReadOnlyList<Measurement> Half(int sign) =>
            Rows(Gate.Then(Gates.Rotation(0, 0, 1, 0.03 * sign)), Poor(1) with { Shots = 500, Corrupted = 0 });
        var fit = Fit(
            Half(1).Zip(Half(-1), (up, down) => up with { Value = (up.Value + down.Value) / 2, Shots = 1000 })
        );
        Assert.That(
            fit.Diagnoses.Single(found => found.Code == "notRepeatable").Message,
            Does.Contain("qubit 1 dephases").And.Match(@"32: \d\.\d, 0/9")
        );
    }

    [Test]
    public void AnErrorThatGrowsAsTheSquareIsNamed()
    {
        // The gate heats the sample, so longer circuits get a worse one.
        IReadOnlyList<Measurement> At(int repeats) =>
            Rows(Gate.Then(Noise.Depolarizing(1, 0.0006 * repeats)), Poor(1) with { Corrupted = 0 });
        var runs = At(0).Select(row => row.Repeats).Distinct().ToDictionary(repeats => repeats, At);
        Assert.That(
            CodesOf(Fit(runs[0].Select((row, index) => runs[row.Repeats][index]))),
            Does.Contain("notRepeatable")
        );
    }

    [Test]
    public void RejectingAWholeDepthDoesNotHideIt()
    {
        var other = Rows(Gates.Haar(1, 5), Poor(1));
        var fit = Fit(Rows(Gate, Poor(1)).Select((row, index) => row.Repeats == 8 ? other[index] : row));
        Assert.That(
            fit.Diagnoses.Single(found => found.Code == "notRepeatable").Message,
            Does.Contain("circuits with 8 repeats are flagged")
        );
    }

    [Test]
    public void OneDepthThatScattersMoreIsNamed()
    {
        var lab = Poor(1) with { Configurations = 240, Corrupted = 0 };
        var noisy = Rows(Gate, lab with { Shots = 250 });
        var fit = Fit(
            Rows(Gate, lab).Select((row, index) => row.Repeats == 1 ? noisy[index] with { Shots = 1000 } : row)
        );
        Assert.That(
            fit.Diagnoses.Single(found => found.Code == "notRepeatable").Message,
            Does.Contain("with 1 repeat")
        );
    }

    [TestCase(32, 0.015)]
    [TestCase(null, 0.15)]
    [TestCase(32, 0)]
    [TestCase(null, 0)]
    public void ARotationThatDriftsAlongTheFileIsNamed(int? repeats, double change)
    {
        var lab = Poor(1) with
        {
            Repeats = repeats,
            Configurations = repeats is null ? 18 : 24,
            Spam = null,
            PulseError = 0,
        };
        var parts = Enumerable
            .Range(0, 5)
            .SelectMany(part => Rows(Gate.Then(Gates.Rotation(0, 0, 1, change * part / 4)), lab with { Seed = part }));
        var messages = Fit(parts).Diagnoses.Where(found => found.Code == "drift").Select(found => found.Message);
        Assert.That(messages, change > 0 ? Has.One.Contain("a rotation about Z") : Is.Empty);
    }

    [Test]
    public void AFidelityThatFallsAlongTheFileIsNamed() =>
        Assert.That(
            CodesOf(Fit(TomographyData.Load(Shared("cases/open/drifting.csv")).Rows)),
            Is.EqualTo(new[] { "drift" })
        );

    [Test]
    public void AJumpThatLosesCountOfTheTurnsIsNamed()
    {
        var plan = Planned(PathOf("plan.csv"), qubits: 1, circuits: 60, 0, 1, 1, 2000);
        var fit = Tomography.Reconstruct(Simulation.Run(Good(Gates.Haar(1, 1), 1e-4), plan, Poor(1)).Data, Quick);
        Assert.That(fit.Warnings, Has.One.Contain("jump from 1 to 2000"));
    }

    private static IReadOnlyList<Measurement> Rows(Channel gate, SimulationOptions lab) =>
        Simulation.Run(gate, lab).Data.Rows;

    private static Reconstruction Fit(IEnumerable<Measurement> rows) =>
        Tomography.Reconstruct(new TomographyData(rows), new() { Draws = 200 });
}
