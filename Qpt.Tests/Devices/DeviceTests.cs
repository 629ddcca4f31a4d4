using Qpt.Kernels.Ilgpu;

namespace Qpt.Tests;

public class DeviceTests
{
    private static readonly Workload Large = new(1e15, 1e6);

    [Test]
    public void ASmallSolveNeverLooksForAccelerators()
    {
        var workload = Workload.ForFit(new(Simulate(Gates.Cccz, 16384).Rows), new() { Estimator = Estimator.Lasso });
        using var device = DeviceChoice.Open(DeviceKind.Auto, workload, 1, () => throw new InvalidOperationException());
        Assert.That(device.Kind, Is.EqualTo(DeviceKind.Cpu));
    }

    [Test]
    public void AutoTakesASoundGpuForALargeSolveButNeverTheEmulator()
    {
        using var gpu = DeviceChoice.Open(DeviceKind.Auto, Large, 1, () => [Gpu() with { Backend = Backend.OpenCL, HasDoubles = false }, Gpu()]);
        using var none = DeviceChoice.Open(DeviceKind.Auto, Large, 1, () => [Gpu() with { Backend = Backend.Emulator, IsGpu = false }]);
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
        Assert.That(() => DeviceChoice.Open(DeviceKind.Cuda, Large, 1, () => []), Throws.TypeOf<DeviceException>().With.Message.Contains("NVIDIA's driver"));
        Assert.That(() => DeviceChoice.Open(DeviceKind.Cuda, new(1, 5e9), 1, () => [Gpu()]), Throws.TypeOf<DeviceException>().With.Message.Contains("needs about 5,000 MB"));
        AssertRefused(() => DeviceChoice.Open(DeviceKind.Cpu, new(1, 1e15), 1), "of memory");
    }

    [Test]
    public void TheHostRejectsADevicesWrongObjective()
    {
        var data = Simulate(NoisyGate(2), 100);
        using var device = new OpenedDevice(DeviceKind.Cuda, "liar", 1e9, _ => new SpyDevice(-1e-3), 1);
        Assert.That(() => LassoEstimator.Run(data, new(data.Rows), new(), device, new(1000, null, null, default)), Throws.TypeOf<DeviceException>());
    }

    [TestCase(Estimator.Lasso, Solver.Factored)]
    [TestCase(Estimator.Lasso, Solver.Splitting)]
    [TestCase(Estimator.Robust, Solver.Auto)]
    public void OnlySmallThingsComeBackInsideTheLoop(Estimator estimator, Solver solver)
    {
        var (data, spy, monitor) = (Simulate(NoisyGate(3), 1000), new SpyDevice(), new SolveMonitor(10_000, null, null, default));
        using var device = new OpenedDevice(DeviceKind.Cpu, "spy", 1e9, _ => spy, 1);
        var options = new ReconstructionOptions { Solver = solver };
        _ = estimator == Estimator.Lasso ? LassoEstimator.Run(data, new(data.Rows), options, device, monitor) : RobustEstimator.Run(data, new(data.Rows), options, device, monitor);

        // A complex matrix of order d is 128 doubles, and one of the lasso's rank 12 is 288; χ would be 8,192.
        int large = spy.Reads.Count(length => length > 288);
        Assert.That(large, estimator == Estimator.Lasso ? Is.LessThanOrEqualTo(3) : Is.LessThan(monitor.Iterations / 20));
        Assert.That(spy.Reads, Has.Count.InRange(monitor.Iterations, 8 * monitor.Iterations));
    }

    [Test]
    public void TwoSolvesAtOnceOnOneDeviceAgreeWithTheCpu([Values(DeviceKind.OpenCL, DeviceKind.Cuda)] DeviceKind kind)
    {
        TestDevices.Require(kind);
        TomographyData[] sets = [Simulate(Gates.Haar(2, 1), 128), Simulate(Gates.Haar(2, 2), 200, scheme: Scheme.Choi)];
        foreach (var fit in Tomography.ReconstructAll(sets, new() { Device = kind, Threads = 2 }))
        {
            Assert.That(fit.Device, Is.EqualTo(kind));
            Assert.That(fit.Channel.ProcessFidelity(Tomography.Reconstruct(fit.Data).Channel), Is.GreaterThan(0.999));
        }
    }

    private static AcceleratorEntry Gpu(double error = 0) => new(Backend.Cuda, "A GPU", 1_000_000_000, true, true, null, () => new SpyDevice(error));
}
