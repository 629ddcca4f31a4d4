using Qpt.Estimators;
using Qpt.Jobs;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;
using Qpt.Runtime;

namespace Qpt.Tests;

public class KernelTests
{
    [Test]
    public void KernelFunctionsMatchTheLibrary()
    {
        for (double x = -200; x <= 0; x += 0.137)
        {
            Assert.That(KernelMath.Exp(x), Is.EqualTo(Math.Exp(x)).Within(1e-11).Percent);
            Assert.That(KernelMath.Sin(x + 100), Is.EqualTo(Math.Sin(x + 100)).Within(1e-13));
            Assert.That(KernelMath.Log(Math.Exp(x + 100)), Is.EqualTo(x + 100).Within(1e-13));
        }
    }

    [Test]
    public void EveryOperationIsRightAtEitherWidthOfVector([Values] bool wide)
    {
        using var device = new CpuDevice(2, wide);
        foreach (string operation in SampleOperations.Names)
        {
            foreach (int size in new[] { 1, 2, 5, 8, 9, 16, 19, 67, 131 })
                Assert.That(SelfCheck.Error(device, operation, size), Is.LessThan(1e-12), $"{operation}, {size}");
        }

        foreach (string operation in SampleOperations.SinglePrecisionNames)
        {
            foreach (int size in new[] { 1, 2, 5, 8, 9, 16, 19, 32, 67, 131 })
                Assert.That(
                    SelfCheck.Error(device, operation, size, Precision.Single),
                    Is.LessThan(2e-5),
                    $"{operation}, {size}"
                );
        }
    }

    [Test]
    public void AFitIsTheSameAtEitherWidthOfVector([Values] Estimator estimator)
    {
        var data = Simulate(Gates.Haar(3, 1).Then(Noise.AmplitudeDamping(3, 0.02)), 1500);
        var options = Quick with { Estimator = estimator };
        Channel Fit(bool wide)
        {
            using var device = new CpuDevice(2, wide);
            var opened = new OpenedDevice(DeviceKind.Cpu, "test", 1e9, device);
            return SolveOn(opened, data, options).Channel;
        }

        Assert.That(Fit(wide: true).ProcessFidelity(Fit(wide: false)), Is.GreaterThan(0.999));
    }

    [Test]
    public void OperationsCutAsOnAGpuAreRight([Values(0, 1e9)] double fusedWork)
    {
        using var device = TestDevices.Shaped(_ => new LaunchShape(GroupSize: 32, Groups: 40, fusedWork));
        foreach (string operation in SampleOperations.Names)
            Assert.That(SelfCheck.Error(device, operation, 37), Is.LessThan(1e-12), operation);
        foreach (string operation in SampleOperations.SinglePrecisionNames)
            Assert.That(SelfCheck.Error(device, operation, 37, Precision.Single), Is.LessThan(2e-5), operation);
    }

    [Test]
    public void CancellingOrFailingFreesTheDevicesMemory([Values] Estimator estimator, [Values] bool fails)
    {
        TestDevices.Require(DeviceKind.OpenCL);
        Traffic traffic = null!;
        using var cancellation = new CancellationTokenSource();
        int inUse = 0;
        var observer = new Observer(_ =>
        {
            inUse = traffic.LiveBuffers;
            cancellation.Cancel();
            if (fails)
                throw new TimeoutException();
        });

        void Solve()
        {
            var data = Simulate(Gates.Haar(1, 1), 16);
            var options = Quick with { Estimator = estimator };
            using var device = TestDevices.Shaped(usual => usual);
            traffic = device.Traffic;
            var opened = new OpenedDevice(DeviceKind.OpenCL, "test", 1e9, device);
            Pipeline.Run(new FitRun(new Problem(data, options), opened, options.Monitor(observer, cancellation.Token)));
        }

        Assert.That(Solve, fails ? Throws.TypeOf<TimeoutException>() : Throws.Nothing);
        Assert.That((inUse, traffic.LiveBuffers), Is.EqualTo((1, 0)));
    }

    [Test]
    public void TheArenaReusesAndMergesWhatIsFreed()
    {
        var map = new ArenaMap();
        ArenaRegion[] regions = [map.Take(100), map.Take(7), map.Take(50), map.Take(1)];
        map.Free(regions[0]);
        map.Free(regions[2]);
        map.Free(regions[1]);
        var merged = map.Take(150);
        Assert.That(merged.Place, Is.EqualTo(regions[0].Place));

        map.Free(regions[3]);
        map.Free(merged);
        Assert.That(map.End, Is.EqualTo(regions[0].Place));
    }
}
