using System.Runtime.InteropServices;
using Qpt.Kernels;
using Qpt.Kernels.Ilgpu;
using Qpt.Runtime;

namespace Qpt.Tests;

/// <summary>Faults of a real GPU, which the stand-in driver makes on request.</summary>
[NonParallelizable]
public class CudaFaultTests
{
    private const int OutOfMemory = 2;
    private const int TimeOut = 702;

    private static readonly ReconstructionOptions OnCuda = Quick with { Device = DeviceKind.Cuda };
    private nint driver;

    private delegate void Fail(int error, int afterCalls);

    private delegate long BytesInUse();

    [SetUp]
    public void FindTheStandIn()
    {
        TestDevices.Require(DeviceKind.Cuda);
        if (
            !NativeLibrary.TryLoad("libcuda.so.1", out driver)
            || !NativeLibrary.TryGetExport(driver, "standInFail", out _)
        )
            Skip.Because("only the stand-in CUDA driver can be made to fail");
    }

    [TestCase(OutOfMemory, 0, "ran out of memory")]
    [TestCase(TimeOut, 3, "timed out")]
    public void AFaultIsExplainedAndFreesTheMemoryAndTheNextSolveWorks(int error, int afterCalls, string cause)
    {
        TomographyData[] sets = [Simulate(NoisyGate(1), 16), Simulate(NoisyGate(1, 2), 16)];
        var before = Tomography.Reconstruct(sets[0], OnCuda);

        Export<Fail>("standInFail")(error, afterCalls);
        Assert.That(
            () => Tomography.ReconstructAll(sets, OnCuda),
            Throws.TypeOf<DeviceException>().With.Message.Contains(cause)
        );
        Assert.That(Export<BytesInUse>("standInBytesInUse")(), Is.Zero);
        Assert.That(Tomography.Reconstruct(sets[0], OnCuda).Predictions, Is.EqualTo(before.Predictions));
    }

    [Test]
    public void ClosingADeviceHandsItsMemoryBackWithoutWaitingForTheCollector()
    {
        var bytesInUse = Export<BytesInUse>("standInBytesInUse");
        const int Length = 3_000_000;
        using (var device = TestDevices.Open(DeviceKind.Cuda))
        {
            using var workspace = new Workspace(device);
            device.ReadScalar(workspace.Vector(1));
            device.ReadScalar(workspace.Vector(Length).Slice(0, 1));

            // The arena has grown, so this also shows that the outgrown buffer is gone.
            Assert.That(bytesInUse(), Is.InRange(sizeof(double) * Length, 1.6 * sizeof(double) * Length));
        }

        Assert.That(bytesInUse(), Is.Zero);
    }

    [Test]
    public void AutoFallsBackAfterATimeOut()
    {
        var data = Simulate(NoisyGate(1), 16);
        Tomography.Reconstruct(data, OnCuda);
        Export<Fail>("standInFail")(TimeOut, 3);
        var fit = DeviceChoice.Run(DeviceKind.Auto, new Workload(1e15, 1e6), 1, device => SolveOn(device, data, Quick));
        Assert.That(fit.Device, Is.EqualTo(DeviceKind.Cpu));
        Assert.That(fit.Warnings, Has.One.Match("timed out.*The CPU ran instead"));
    }

    [Test]
    public void FreeMemoryDecidesAndADriverThatDoesNotStartSaysWhy()
    {
        Assert.That(
            () => DeviceChoice.Run(DeviceKind.Cuda, new Workload(1, 3e9), 1, _ => 0),
            Throws.TypeOf<DeviceException>().With.Message.Contains("2,000 MB free")
        );

        Export<Fail>("standInFail")(803, 0);
        Assert.That(Drivers.CudaFailure(), Does.Contain("error 803 (system driver mismatch)"));
    }

    private T Export<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(driver, name));
}
