using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Jobs;
using Qpt.Kernels;
using Qpt.Kernels.Ilgpu;
using Qpt.Numerics;
using Qpt.Runtime;

namespace Qpt.Tests;

public class DeviceTests
{
    private static readonly Workload Large = new(1e15, 1e6);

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
                () => throw new InvalidOperationException()
            ),
            Is.EqualTo(DeviceKind.Cpu)
        );
    }

    [Test]
    public void AutoWeighsTheCoresAndTheSizeOfTheBatch()
    {
        var one = new ReconstructionOptions().Workload(new Design(Simulate(Gates.Toffoli, 384).Rows));
        var many = Workload.OfBatch([.. Enumerable.Repeat(one, 64)]);
        DeviceKind Chosen(Workload workload, int cores) =>
            DeviceChoice.Run(DeviceKind.Auto, workload, cores, device => device.Kind, () => [Gpu()]);
        Assert.That(
            (Chosen(one, 2), Chosen(many, 2), Chosen(many, 32)),
            Is.EqualTo((DeviceKind.Cpu, DeviceKind.Cuda, DeviceKind.Cpu))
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
            DeviceChoice.Run(DeviceKind.Auto, Large, 1, Work, () => [Gpu()]),
            Is.EqualTo("A GPU cannot be used. It timed out. The CPU ran instead.")
        );
        Assert.That(
            () => DeviceChoice.Run(DeviceKind.Cuda, Large, 1, Work, () => [Gpu()]),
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
                NoisyGate(2),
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
            var shared = TestDevices.Shaped(LaunchShape.OfCpu(3));
            using var device = new IlgpuDevice(shared);
            new OpenedDevice(DeviceKind.OpenCL, "test", 1e9, device).Batch(sets, 1e6, (member, index) =>
                SolveOn(member, Simulate(NoisyGate(2), 128, index), Quick)
            );
            return shared.Traffic;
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
            // So many rows are worth single precision.
            Simulation.Run(NoisyGate(2), new() { Configurations = 100, Circuits = true }).Data,
            Simulate(NoisyGate(2), 200, scheme: Scheme.Choi),
        ];
        foreach (var fit in Tomography.ReconstructAll(sets, new() { Device = kind, Draws = 100 }))
        {
            var (low, high) = Tomography.Reconstruct(fit.Data).FidelityInterval(ideal)!.Value;
            var found = fit.FidelityInterval(ideal)!.Value;
            Assert.That(fit.Device, Is.EqualTo(kind));
            Assert.That(new[] { found.Low, found.High }, Is.EqualTo(new[] { low, high }).Within((high - low) / 4));
        }
    }

    private static OpenedDevice Choose(DeviceKind kind, Workload workload, params AcceleratorEntry[] catalog) =>
        DeviceChoice.Run(kind, workload, 1, device => device, () => catalog);

    private static AcceleratorEntry Gpu(double error = 0) =>
        new(Backend.Cuda, "A GPU", 24_000_000_000, true, true, null, () => new SpyDevice(error), () => 1_000_000_000);
}
