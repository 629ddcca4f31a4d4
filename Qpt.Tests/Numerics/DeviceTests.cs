using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Lasso;
using Qpt.Estimators.Robust;
using Qpt.Kernels.Ilgpu;
using Qpt.Numerics;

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
        using var device = DeviceChoice.Open(DeviceKind.Auto, workload, 1, () => throw new InvalidOperationException());
        Assert.That(device.Kind, Is.EqualTo(DeviceKind.Cpu));
    }

    [Test]
    public void AutoTakesASoundGpuForALargeSolveButNeverTheEmulator()
    {
        using var gpu = DeviceChoice.Open(DeviceKind.Auto, Large, 1, () =>
            [Gpu() with { Backend = Backend.OpenCL, HasDoubles = false }, Gpu()]
        );
        using var none = DeviceChoice.Open(DeviceKind.Auto, Large, 1, () =>
            [Gpu() with { Backend = Backend.Emulator, IsGpu = false }]
        );
        Assert.That((gpu.Kind, none.Kind, none.Warning), Is.EqualTo((DeviceKind.Cuda, DeviceKind.Cpu, (string?)null)));
    }

    [Test]
    public void AutoFallsBackWithAWarningWhenTheSelfCheckFails()
    {
        using var device = DeviceChoice.Open(DeviceKind.Auto, Large, 1, () => [Gpu(error: 1e-6)]);
        Assert.That(device.Kind, Is.EqualTo(DeviceKind.Cpu));
        Assert.That(device.Warning, Does.Contain("self-check of: losses"));
    }

    [Test]
    public void ANamedDeviceThatCannotRunSaysWhy()
    {
        Assert.That(
            () => DeviceChoice.Open(DeviceKind.Cuda, Large, 1, () => []),
            Throws.TypeOf<DeviceException>().With.Message.Contains("NVIDIA's driver")
        );
        Assert.That(
            () => DeviceChoice.Open(DeviceKind.Cuda, new Workload(1, 5e9), 1, () => [Gpu()]),
            Throws.TypeOf<DeviceException>().With.Message.Contains("needs about 5,000 MB")
        );
        AssertRefused(() => DeviceChoice.Open(DeviceKind.Cpu, new Workload(1, 1e15), 1), "of memory");
    }

    [Test]
    public void TheHostRejectsADevicesWrongAnswer([Values] Estimator estimator)
    {
        using var liar = new OpenedDevice(DeviceKind.Cuda, "liar", 1e9, _ => new SpyDevice(-1e-3), 1);
        var options = Quick with { Estimator = estimator, MaxIterations = 1000 };
        Assert.That(() => SolveOn(liar, Simulate(NoisyGate(2), 100), options), Throws.TypeOf<DeviceException>());
    }

    [Test]
    public void TheHostRejectsADevicesWrongProjection()
    {
        using var liar = new OpenedDevice(DeviceKind.Cuda, "liar", 1e9, _ => new SpyDevice(1e-5), 1);
        Assert.That(
            () => Channel.ProjectOn(liar, NoisyGate(1).Chi().ToHost(), default),
            Throws.TypeOf<DeviceException>()
        );
    }

    [TestCase(Estimator.Lasso, Solver.Factored)]
    [TestCase(Estimator.Lasso, Solver.Splitting)]
    [TestCase(Estimator.Robust, Solver.Auto)]
    public void OnlySmallThingsComeBackInsideTheLoop(Estimator estimator, Solver solver)
    {
        var data = Simulate(NoisyGate(3), 1000);
        var spy = new SpyDevice();
        var monitor = new SolveMonitor(10_000, null, null, default);
        using var device = new OpenedDevice(DeviceKind.Cpu, "spy", 1e9, _ => spy, 1);
        var options = new ReconstructionOptions { Solver = solver };
        _ =
            estimator == Estimator.Lasso
                ? LassoEstimator.Run(new FitRun(data, new Design(data.Rows), options, device, monitor))
                : RobustEstimator.Run(new FitRun(data, new Design(data.Rows), options, device, monitor));

        // A complex matrix of order d is 128 doubles, and one of the lasso's rank 12 is 288; χ would be 8,192.
        int large = spy.Reads.Count(length => length > 288);
        Assert.That(
            large,
            estimator == Estimator.Lasso ? Is.LessThanOrEqualTo(3) : Is.LessThan(monitor.Iterations / 20)
        );
        Assert.That(spy.Reads, Has.Count.InRange(monitor.Iterations, 8 * monitor.Iterations));
    }

    [Test]
    public void TwoSolvesAtOnceOnOneDeviceAgreeWithTheCpu([Values(DeviceKind.OpenCL, DeviceKind.Cuda)] DeviceKind kind)
    {
        TestDevices.Require(kind);
        TomographyData[] sets = [Simulate(Gates.Haar(2, 1), 128), Simulate(Gates.Haar(2, 2), 200, scheme: Scheme.Choi)];
        foreach (var fit in Tomography.ReconstructAll(sets, Quick with { Device = kind, Threads = 2 }))
        {
            Assert.That(fit.Device, Is.EqualTo(kind));
            Assert.That(
                fit.Channel.ProcessFidelity(Tomography.Reconstruct(fit.Data, Quick).Channel),
                Is.GreaterThan(0.999)
            );
        }
    }

    private static AcceleratorEntry Gpu(double error = 0) =>
        new(Backend.Cuda, "A GPU", 1_000_000_000, true, true, null, () => new SpyDevice(error));
}
