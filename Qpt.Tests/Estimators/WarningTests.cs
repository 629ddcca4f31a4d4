using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Numerics;
using Qpt.Runtime;

namespace Qpt.Tests;

/// <summary>Each warning has data that earns it.</summary>
public class WarningTests : WithFiles
{
    private static readonly ReconstructionOptions Lasso = new() { Estimator = Estimator.Lasso };

    [Test]
    public void TheLassoSaysWhatItsAnswerRestsOn()
    {
        var data = Simulate(NoisyGate(2), 200);
        var random = new SeededRandom(1, Purpose.Shots);
        Assert.That(Warnings(data.Rows, Lasso), Is.Empty);
        Assert.That(Warnings(data.Rows.Take(20), Lasso), Has.One.Contain("too few to identify even a pure"));
        Assert.That(
            Warnings(data.Rows.Select(row => row with { Value = row.Value + (0.2 * random.Gaussian()) }), Lasso),
            Has.One.Contain("Over a quarter")
        );
        Assert.That(Warnings(data.Rows, Lasso with { Real = true }), Has.One.Contain("restricted to be real"));
        Assert.That(
            Warnings(data.Rows, Lasso with { Basis = OperatorBasis.Svd(Gates.Haar(2, 1)) }),
            Has.One.Contain("pulls the fit")
        );
        Assert.That(Tomography.Reconstruct(AsCounts(data), Lasso).Warnings, Has.One.Contain("held fixed"));
    }

    [Test]
    public void TheRobustFitSaysWhatItsAnswerRestsOn()
    {
        var data = Simulate(NoisyGate(2), 200);
        var random = new SeededRandom(1, Purpose.Shots);
        var blurred = data.Rows.Select(row =>
            row with
            {
                Value = row.Value + (0.12 * random.Gaussian()),
                Shots = null,
            }
        );
        Assert.That(
            Warnings(Simulate(Gates.Haar(3, 1).Then(Noise.Dephasing(3, 0.02)), 250).Rows, Quick),
            Has.One.Contain("too few to test a rank")
        );
        Assert.That(Warnings(blurred, Quick), Has.One.Contain("of a typical value"));
        Assert.That(
            Warnings(Simulate(Noise.Depolarizing(2, 0.9), 256).Rows, Quick),
            Has.One.Contain("close to the fully depolarising")
        );
        Assert.That(
            Tomography.Reconstruct(AsCounts(data), Quick with { Lossy = true }).Warnings,
            Has.One.Contain("only relative losses")
        );
    }

    [Test]
    public void ARankThatDoesNotFitInMemoryIsNamed()
    {
        var data = Simulate(NoisyGate(2), 200);
        using var host = new CpuDevice(1);
        var small = new OpenedDevice(DeviceKind.Cpu, "small", 1, host);
        Assert.That(SolveOn(small, data, Quick).Warnings, Has.One.Contain("does not fit in memory"));
    }

    [Test]
    public void ABrokenSourceIsNamed()
    {
        var clean = Simulation.Run(Gates.Haar(2, 1), new() { Configurations = 256, Corrupted = 0 }).Data.Rows;
        var rows = clean.Select(row => row.Preparation!.Label == "RA" ? row with { Value = 1.5 } : row);
        Assert.That(Warnings(rows, Quick), Has.One.Contain("cluster on the preparation RA"));
    }

    [Test]
    public void TheCalibrationTheDeviceAndTheReaderAreHeard()
    {
        var data = Simulate(NoisyGate(2), 200);
        using var host = new CpuDevice(1);
        var device = new OpenedDevice(DeviceKind.Cpu, "cpu", 1e9, host, "The CPU ran instead.");
        Assert.That(SolveOn(device, data, Quick).Warnings, Has.One.Contain("The CPU ran instead"));
        Assert.That(
            Channel.ProjectOn(device, NoisyGate(1).Chi().ToHost(), default).Warnings,
            Is.EqualTo(new[] { "The CPU ran instead." })
        );

        var spam = SpamModel.Estimate(Simulate(Gates.Identity(2), 256));
        Assert.That(
            Warnings(data.Rows, Quick with { Spam = spam }),
            Has.One.Contain("calibration's rows were ignored")
        );
        var timed = TomographyData.Load(Write("meas,counts,fridge\nH,90,1\nV,10,2\nD,50,1\nR,50,1"));
        Assert.That(Tomography.Reconstruct(timed, Quick).Warnings, Has.One.Contain("'fridge' was ignored"));
    }

    [Test]
    public void EqualMatricesAreOneSetting()
    {
        var rows = Simulate(Gates.Haar(2, 1), 20).Rows;
        static Setting Copy(Setting setting) => Setting.FromMatrix(Operator(setting.Label), $"{setting} again");
        var repeats = Enumerable
            .Repeat(rows, 8)
            .SelectMany(block => block)
            .Select(row => row with { Preparation = Copy(row.Preparation!), Outcome = Copy(row.Outcome) });
        Assert.That(Warnings(repeats, Quick), Has.One.Contain("too few rows"));
        Assert.That(
            Copy(Setting.FromLetters("R")),
            Is.EqualTo(Setting.FromLetters("r")).And.Not.EqualTo(Setting.FromLetters("L"))
        );
    }

    [Test]
    public void AFitOfRankZeroHasNoSignal()
    {
        var rows = Simulation
            .Plan(Scheme.State, 3, 64, 1)
            .Where(row => row.Outcome.Label != "III")
            .Select(row => row with { Shots = 1000 });
        var fit = Tomography.Reconstruct(new TomographyData(rows), Quick);
        Assert.That(fit.KrausRank, Is.Zero);
        Assert.That(fit.Warnings, Has.One.Contain("no signal above"));
    }

    private static IReadOnlyList<string> Warnings(IEnumerable<Measurement> rows, ReconstructionOptions options) =>
        Tomography.Reconstruct(new TomographyData(rows), options).Warnings;
}
