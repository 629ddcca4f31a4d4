using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Jobs;
using Qpt.Kernels;
using Qpt.Kernels.Ilgpu;
using Qpt.Numerics;
using Qpt.Runtime;

namespace Qpt.Tests;

public class DeviceTests : WithFiles
{
    private static readonly Workload Large = new(1e15, 1e6);
    private static readonly Probe Usual = new(
        StartSeconds: 5,
        Card: new(2e-6, 3e11, 1e12, 2e13),
        Core: new(1e-6, 3e10, 3e10, 6e10)
    );

    private Probes QuickCard => new(PathOf("probes"), _ => Usual);

    [Test]
    public void ASmallSolveNeverLooksForAccelerators()
    {
        var workload = new ReconstructionOptions { Estimator = Estimator.Lasso }.Workload(
            new Design(Simulate(Gates.Cccz, 16384).Rows)
        );
        Assert.That(
            DeviceChoice.Run(
                DeviceKind.Auto,
                workload,
                1,
                device => device.Kind,
                () => throw new InvalidOperationException(),
                QuickCard
            ),
            Is.EqualTo(DeviceKind.Cpu)
        );
    }

    [Test]
    public void AutoWeighsTheCoresAndTheSizeOfTheBatch()
    {
        var one = new ReconstructionOptions().Workload(new Design(Simulate(Gates.Toffoli, 384).Rows));
        var many = Workload.OfBatch([.. Enumerable.Repeat(one, 640)]);
        DeviceKind Chosen(Workload workload, int cores) =>
            DeviceChoice.Run(DeviceKind.Auto, workload, cores, device => device.Kind, () => [Gpu()], QuickCard);
        Assert.That(
            (Chosen(one, 2), Chosen(many, 2), Chosen(many, 32)),
            Is.EqualTo((DeviceKind.Cpu, DeviceKind.Cuda, DeviceKind.Cpu))
        );
    }

    [Test]
    public void AutoProbesACardOnceForEachDriverAndGoesByWhatItFound()
    {
        var seen = new List<string>();
        Probe Measure(AcceleratorEntry entry)
        {
            seen.Add(entry.Driver);
            return entry.Driver == "slow" ? Usual with { Card = Usual.Core with { FloatProducts = 1e10 } } : Usual;
        }

        DeviceKind Chosen(string driver, double operations) =>
            DeviceChoice.Run(
                DeviceKind.Auto,
                new Workload(operations, 1e6) { Products = Precision.Single },
                1,
                device => device.Kind,
                () => [Gpu() with { Driver = driver }],
                new Probes(PathOf("probes"), Measure)
            );

        Assert.That((Chosen("quick", 2e11), seen.Count), Is.EqualTo((DeviceKind.Cpu, 0)), "Too short for a probe.");
        Assert.That(Chosen("quick", 1e12), Is.EqualTo(DeviceKind.Cuda));
        Assert.That(
            Chosen("quick", 2.7e11),
            Is.EqualTo(DeviceKind.Cpu),
            "The CPU is done before the card has compiled."
        );
        Assert.That(Chosen("quick", 3.3e11), Is.EqualTo(DeviceKind.Cuda));
        Assert.That(Chosen("slow", 1e12), Is.EqualTo(DeviceKind.Cpu));
        Assert.That(seen, Is.EqualTo(new[] { "quick", "slow" }));

        foreach (string damage in (string[])["", "{", "null", "[1]", """{"StartSeconds":1}"""])
        {
            Array.ForEach(Directory.GetFiles(PathOf("probes")), file => File.WriteAllText(file, damage));
            Assert.That(Chosen("quick", 1e12), Is.EqualTo(DeviceKind.Cuda));
        }

        Assert.That(seen, Has.Count.EqualTo(7));
    }

    [Test]
    public void AProbeOfARealDriverCanBeRecalled()
    {
        var (entry, probes) = (TestDevices.Entry(DeviceKind.OpenCL), new Probes(PathOf("probes"), Probe.Of));
        Assert.That(entry.Driver, Does.Match(@"\d"));
        Assert.That(probes.Recall(entry), Is.Null);
        Assert.That(probes.Measure(entry), Is.EqualTo(probes.Recall(entry)));
    }

    [Test]
    public void ADriverThatIlgpuRefusesGivesItsReasonAndNoStackTrace()
    {
        TestDevices.Require(DeviceKind.OpenCL);
        using var context = AcceleratorCatalog.CreateContext(Backend.OpenCL);
        var device = (ILGPU.Runtime.OpenCL.CLDevice)context.Devices[0];
        var entry = AcceleratorCatalog.Describe(Backend.OpenCL, context, device) with { IsGpu = true };
        device.Capabilities.GetType().GetProperty("GenericAddressSpace")!.SetValue(device.Capabilities, false);

        Assert.That(
            Choose(DeviceKind.Auto, Large, entry).Warning,
            Does.Match("GenericAddressSpace.*The CPU ran instead")
        );
        Assert.That(() => Choose(DeviceKind.OpenCL, Large, entry), Throws.TypeOf<DeviceException>());
    }

    [Test]
    public void ErrorsThatOnlyLargerMatricesShowFailTheTestOfADevice([Values(0.96, double.NaN)] double error)
    {
        // The first queue serves the quick check, which passes.
        int opened = 0;
        var info = DeviceInfo.Of(Gpu() with { Open = () => new SpyDevice(opened++ == 0 ? 0 : error) });
        using var output = new StringWriter();
        Assert.That(Cli.DevicesCommand.Test(new Cli.Terminal(output, output, false, default), info), Is.False);
        Assert.That((opened, output.ToString().Contains("self-check of: sparse product")), Is.EqualTo((2, true)));
    }

    [TestCase(0.5, true)]
    [TestCase(0.51, false)]
    [TestCase(double.NaN, false)]
    public void TheBenchmarkFailsOnADisagreement(double onCard, bool agrees)
    {
        var job = new Cli.RaceJob("job", "", () => (device, _) => [(device == DeviceKind.Cpu ? 0.499 : onCard, 0.002)]);
        using var output = new StringWriter();
        var race = new Cli.DeviceRace(
            new Cli.Terminal(output, output, false, default),
            [DeviceInfo.List()[0], DeviceInfo.Of(Gpu())]
        );
        Assert.That(
            (race.Run([job], timesProducts: false), output.ToString().Contains("DISAGREES")),
            Is.EqualTo((agrees, !agrees))
        );
    }

    [Test]
    public void AutoTakesASoundGpuForALargeSolveButNeverTheEmulator()
    {
        var gpu = Choose(DeviceKind.Auto, Large, Gpu() with { Backend = Backend.OpenCL, HasDoubles = false }, Gpu());
        var none = Choose(DeviceKind.Auto, Large, Gpu() with { Backend = Backend.Emulator, IsGpu = false });
        Assert.That((gpu.Kind, none.Kind, none.Warning), Is.EqualTo((DeviceKind.Cuda, DeviceKind.Cpu, (string?)null)));
    }

    [Test]
    public void AutoFallsBackWithAWarningWhenTheSelfCheckFails()
    {
        var device = Choose(DeviceKind.Auto, Large, Gpu(error: 1e-6));
        Assert.That(device.Kind, Is.EqualTo(DeviceKind.Cpu));
        Assert.That(device.Warning, Does.Contain("self-check of: sparse product, losses"));
    }

    [Test]
    public void AFaultHalfwayFallsBackUnderAutoAndIsADeviceExceptionOtherwise()
    {
        static string? Work(OpenedDevice device) =>
            device.Kind == DeviceKind.Cpu ? device.Warning : throw new DeviceFaultException("It timed out.");
        Assert.That(
            DeviceChoice.Run(DeviceKind.Auto, Large, 1, Work, () => [Gpu()], QuickCard),
            Is.EqualTo("A GPU cannot be used. It timed out. The CPU ran instead.")
        );
        Assert.That(
            () => DeviceChoice.Run(DeviceKind.Cuda, Large, 1, Work, () => [Gpu()], QuickCard),
            Throws.TypeOf<DeviceException>().With.Message.Contains("timed out")
        );
    }

    [Test]
    public void ANamedDeviceThatCannotRunSaysWhy()
    {
        Assert.That(
            () => Choose(DeviceKind.Cuda, Large),
            Throws.TypeOf<DeviceException>().With.Message.Contains("NVIDIA's driver")
        );
        Assert.That(
            () => Choose(DeviceKind.Cuda, new Workload(1, 5e9), Gpu()),
            Throws.TypeOf<DeviceException>().With.Message.Contains("needs about 5,000 MB, but it has 1,000 MB free")
        );
        AssertRefused(() => Choose(DeviceKind.Cpu, new Workload(1, 1e15)), "of memory");
    }

    [Test]
    public void TheHostRejectsADevicesWrongAnswer([Values] Estimator estimator)
    {
        using var liar = new SpyDevice(-1e-3);
        var options = Quick with { Estimator = estimator, MaxIterations = 1000 };
        Assert.That(
            () => SolveOn(new OpenedDevice(DeviceKind.Cuda, "liar", 1e9, liar), Simulate(NoisyGate(2), 100), options),
            Throws.TypeOf<DeviceException>()
        );
    }

    [Test]
    public void TheHostRejectsADevicesWrongDraws()
    {
        using var liar = new SpyDevice(-1e-3);
        var quick = Tomography.Reconstruct(Simulate(NoisyGate(2), 100), Quick);
        var options = new ReconstructionOptions { Draws = 20 };
        var run = new FitRun(
            new Problem(quick.Data, options),
            new OpenedDevice(DeviceKind.Cuda, "liar", 1e9, liar),
            options.Monitor(null, default)
        );
        Assert.That(() => PosteriorEstimator.Refine(quick.Fit, run), Throws.TypeOf<DeviceException>());
    }

    [TestCase(1000, true)]
    [TestCase(10_000_000, false)]
    public void TrajectoriesUseFloatsUnlessTheRowsAreTooPrecise(int shots, bool usesFloats)
    {
        using var spy = new SpyDevice();
        var data = Simulation
            .Run(
                NoisyGate(3),
                new()
                {
                    Configurations = 100,
                    Circuits = true,
                    Shots = shots,
                }
            )
            .Data;
        var options = new ReconstructionOptions { Draws = 20 };

        // While the noise cools, even precise rows count as rough ones, so only the last trajectory is watched.
        int last = 0;
        var observer = new Observer(progress => (last, spy.Conversions) = (spy.Conversions, 0));
        var device = new OpenedDevice(DeviceKind.Cpu, "spy", 1e9, spy);
        Pipeline.Run(new FitRun(new Problem(data, options), device, options.Monitor(observer, default)));

        Assert.That(last > 0, Is.EqualTo(usesFloats));
    }

    [Test]
    public void TheHostRejectsADevicesWrongProjection()
    {
        using var liar = new SpyDevice(1e-5);
        Assert.That(
            () =>
                Channel.ProjectOn(
                    new OpenedDevice(DeviceKind.Cuda, "liar", 1e9, liar),
                    NoisyGate(1).Chi().ToHost(),
                    default
                ),
            Throws.TypeOf<DeviceException>()
        );
    }

    [Test]
    public void AQuickFitSeldomWaitsAndABatchSharesItsLaunches()
    {
        static Traffic Solve(int sets)
        {
            using var device = TestDevices.Shaped(_ => LaunchShape.OfCpu(3));
            new OpenedDevice(DeviceKind.OpenCL, "test", 1e9, device).Batch(sets, 1e6, (member, index) =>
                SolveOn(member, Simulate(NoisyGate(2), 128, index), Quick)
            );
            return device.Traffic;
        }

        var one = Solve(1);
        Assert.That(new[] { one.Launches, one.Copies }, Is.All.InRange(10, 500));
        Assert.That(Solve(8).Launches, Is.LessThan(3 * one.Launches));
    }

    [Test]
    public void ABatchOnAnAcceleratorAgreesWithTheCpu([Values(DeviceKind.OpenCL, DeviceKind.Cuda)] DeviceKind kind)
    {
        TestDevices.Require(kind);
        var ideal = Gates.Haar(2, 1);
        TomographyData[] sets =
        [
            Simulation.Run(NoisyGate(2), new() { Configurations = 100, Circuits = true }).Data,
            Simulate(NoisyGate(2), 200, scheme: Scheme.Choi),
        ];
        foreach (var fit in Tomography.ReconstructAll(sets, new() { Device = kind }))
        {
            var (low, high) = Tomography.Reconstruct(fit.Data).FidelityInterval(ideal)!.Value;
            var found = fit.FidelityInterval(ideal)!.Value;
            Assert.That(fit.Device, Is.EqualTo(kind));
            Assert.That(new[] { found.Low, found.High }, Is.EqualTo(new[] { low, high }).Within((high - low) / 4));
        }
    }

    private OpenedDevice Choose(DeviceKind kind, Workload workload, params AcceleratorEntry[] catalog) =>
        DeviceChoice.Run(kind, workload, 1, device => device, () => catalog, QuickCard);

    private static AcceleratorEntry Gpu(double error = 0) =>
        new(Backend.Cuda, "A GPU", 24_000_000_000, true, true, null, () => new SpyDevice(error), () => 1_000_000_000);
}
