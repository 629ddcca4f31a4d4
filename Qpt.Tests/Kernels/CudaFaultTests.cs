using System.Runtime.InteropServices;
using Qpt.Kernels;
using Qpt.Kernels.Ilgpu;
using Qpt.Runtime;

namespace Qpt.Tests;

/// <summary>Faults of a real GPU, which the stand-in driver makes on request.</summary>
[NonParallelizable]
public class CudaFaultTests : WithFiles
{
    private const int OutOfMemory = 2;
    private const int InvalidPtx = 218;
    private const int TimeOut = 702;

    private static readonly ReconstructionOptions OnCuda = Quick with { Device = DeviceKind.Cuda };
    private static readonly Lazy<ILGPU.Context> Context = new(() => AcceleratorCatalog.CreateContext(Backend.Cuda));
    private nint driver;

    private delegate void Fail(int error, int afterCalls);

    private delegate long BytesInUse();

    private delegate int Count();

    private delegate void Restart();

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

    [Test]
    public void RunningOutOfMemoryIsExplainedAndFreesItAndTheNextSolveWorks()
    {
        TomographyData[] sets = [Simulate(NoisyGate(1), 16), Simulate(NoisyGate(1, 2), 16)];
        var before = Tomography.Reconstruct(sets[0], OnCuda);

        Export<Fail>("standInFail")(OutOfMemory, 0);
        Assert.That(
            () => Tomography.ReconstructAll(sets, OnCuda),
            Throws.TypeOf<DeviceException>().With.Message.Contains("ran out of memory")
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
    public void AfterATimeOutAutoFallsBackAndTheCardAsksForARestart()
    {
        var (data, card) = (Simulate(NoisyGate(1), 16), Fresh());
        var quickCard = new Probes(PathOf("probes"), _ => new(0, new(1, 9, 9, 9), new(1, 1, 1, 1)));
        Reconstruction Solve(DeviceKind kind) =>
            DeviceChoice.Run(
                kind,
                new Workload(1e15, 1e6),
                1,
                device => SolveOn(device, data, Quick),
                () => [card],
                quickCard
            );

        int modules = Export<Count>("standInModulesLoaded")();
        Assert.That(Solve(DeviceKind.Auto).Device, Is.EqualTo(DeviceKind.Cuda));
        Assert.That(Export<Count>("standInModulesLoaded")() - modules, Is.EqualTo(1), "A small job needs no tiles.");
        Export<Fail>("standInFail")(TimeOut, 3);
        try
        {
            var fit = Solve(DeviceKind.Auto);
            Assert.That(fit.Device, Is.EqualTo(DeviceKind.Cpu));
            Assert.That(fit.Warnings, Has.One.Match("timed out.*restarted.*The CPU ran instead"));
            Assert.That(Export<BytesInUse>("standInBytesInUse")(), Is.Zero);
        }
        finally
        {
            Export<Restart>("standInRestart")();
        }

        // The driver would now allow it, so this shows that no new context is tried.
        Assert.That(() => Solve(DeviceKind.Cuda), Throws.TypeOf<DeviceException>().With.Message.Contains("restarted"));
    }

    [Test]
    public void AModuleThatDoesNotLoadGivesTheDriversLog()
    {
        Export<Fail>("standInFail")(InvalidPtx, 0);
        Assert.That(
            () => Fresh().Shared!.Use(session => session.Launcher(ProductPrograms.SharedFloats)),
            Throws.TypeOf<DeviceFaultException>().With.Message.EndsWith("ptxas line 7; error: as was asked for")
        );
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

    /// <summary>The card with a context of its own, which a test may ruin.</summary>
    private static AcceleratorEntry Fresh() =>
        AcceleratorCatalog.Describe(
            Backend.Cuda,
            Context.Value,
            Context.Value.Devices.OfType<ILGPU.Runtime.Cuda.CudaDevice>().First()
        );

    private T Export<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(NativeLibrary.GetExport(driver, name));
}
