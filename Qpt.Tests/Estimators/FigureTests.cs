using Qpt.Data;
using Qpt.Forward;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;

namespace Qpt.Tests;

/// <summary>The figures beside the channel, against values that the test puts in.</summary>
public class FigureTests : WithFiles
{
    [Test]
    public void TheNoiseScaleIsTheScatterOverShotNoise()
    {
        var rows = Simulation
            .Run(
                Gates.Haar(3, 1),
                new()
                {
                    Configurations = 1500,
                    Shots = 1000,
                    Corrupted = 0,
                }
            )
            .Data.Rows;
        var overstated = new TomographyData(rows.Select(row => row with { Shots = 4000 }));
        Assert.That(Tomography.Reconstruct(overstated, Quick).NoiseScale, Is.EqualTo(2).Within(0.1));
    }

    [Test]
    public void FlagsAndCorruptionsBelongToTheirRows([Values] Estimator estimator)
    {
        var rows = Simulation.Run(NoisyGate(2), new() { Configurations = 256, Corrupted = 0 }).Data.Rows.ToArray();
        rows[0] = rows[0] with { Value = rows[0].Value + 0.3 };
        rows[77] = rows[77] with { Value = rows[77].Value - 0.5 };
        Tomography
            .Reconstruct(new TomographyData(rows), Quick with { Estimator = estimator })
            .Save(PathOf("result.json"));

        var result = ReadJson("result.json");
        Assert.That(Numbers(result, "flagged"), Is.EqualTo(new[] { 0, 77 }));
        Assert.That(
            new[] { Numbers(result, "corruption")[0], Numbers(result, "corruption")[77] },
            Is.EqualTo(new[] { 0.3, -0.5 }).Within(0.05)
        );
    }

    [Test]
    public void TheMeanSquaredErrorIsThatOfTheCorruption()
    {
        var run = Simulation.Run(Gates.Haar(2, 1), new() { Configurations = 200 });
        var fit = Tomography.Reconstruct(run.Data, Quick);
        double wanted =
            Enumerable.Range(0, 200).Sum(row => Math.Pow(run.Corruption[row] - fit.Corruption[row], 2)) / 200;
        Assert.That(run.MeanSquaredError(fit), Is.EqualTo(wanted).Within(1e-15).And.LessThan(1e-4));
    }

    [Test]
    public void TheRateHasItsOwnIterations()
    {
        var counts = AsCounts(Simulate(NoisyGate(2), 200));
        var fit = Tomography.Reconstruct(counts, new() { Estimator = Estimator.Lasso, MaxIterations = 1000 });
        Assert.That(fit.Status, Is.EqualTo(SolveStatus.Converged));
        Assert.That(fit.Rate, Is.EqualTo(1000).Within(2).Percent);
    }

    [Test]
    public void ASixQubitFitStoppedEarlyIsStillAChannel()
    {
        var fit = Tomography.Reconstruct(
            Simulate(Gates.Haar(6, 1), 2000),
            Quick with
            {
                MaxIterations = 5,
                Device = DeviceKind.Cpu,
            }
        );
        fit.Save(PathOf("six.json"));
        var sum = Channel
            .Load(PathOf("six.json"))
            .KrausWithoutDepolarizing()
            .Select(k => k.ConjugateTransposeThisAndMultiply(k));
        AssertClose(sum.Aggregate((a, b) => a + b), Identity(64), 1e-9);
    }

    [Test]
    public void BuffersTooLongToIndexAreRefusedBeforehand()
    {
        var design = new Design(Simulation.Plan(Scheme.Process, 6, 20_000, 1));
        Assert.That(Footprint.Bytes(design, 1024, formsMatrix: false), Is.LessThan(2e10));
        Assert.That(Footprint.Bytes(design, 4200, formsMatrix: false), Is.EqualTo(double.PositiveInfinity));

        using var device = new CpuDevice(1);
        using var workspace = new Workspace(device);
        var wide = workspace.Complex(design.Order, 1) with { Columns = 4200 };
        AssertRefused(() => new AmplitudeSensing(workspace, design).Predict(wide, default), "one buffer");
    }
}
