using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using Qpt.Data;
using Qpt.Estimators;
using Qpt.Estimators.Lasso;
using Qpt.Estimators.Robust;
using Qpt.Kernels;
using Qpt.Kernels.Ilgpu;
using Qpt.Numerics;

namespace Qpt.Tests;

public class KernelTests
{
    private static Type[] AllKernels =>
        [
            .. typeof(IKernel)
                .Assembly.GetTypes()
                .Where(type => type.IsValueType && type.IsAssignableTo(typeof(IKernel))),
        ];

    [TestCase(5, 0, 6)]
    [TestCase(8, 0, 8)]
    public void EveryKernelCompilesToPtxWithNoUnresolvedCall(int major, int minor, int instructionSet)
    {
        using var context = AcceleratorCatalog.CreateContext(Backend.Cuda);
        using var backend = new PTXBackend(
            context,
            new CudaArchitecture(major, minor),
            new CudaInstructionSet(instructionSet, 0),
            null
        );
        Assert.That(AllKernels, Has.Length.GreaterThan(20));
        foreach (var kernel in AllKernels)
        {
            var method = typeof(KernelEntry).GetMethod(nameof(KernelEntry.Run))!.MakeGenericMethod(kernel);
            string ptx = (
                (PTXCompiledKernel)
                    backend.Compile(
                        EntryPointDescription.FromImplicitlyGroupedKernel(method),
                        KernelSpecialization.Empty
                    )
            ).PTXAssembly;
            Assert.That(
                ptx,
                Does.Contain($".target sm_{major}{minor}")
                    .And.Contain(".entry")
                    .And.Not.Contain(".extern")
                    .And.Not.Contain(".f32"),
                kernel.Name
            );
        }
    }

    [Test]
    public void KernelFunctionsMatchTheLibrary()
    {
        for (double x = -200; x <= 0; x += 0.137)
        {
            Assert.That(KernelMath.Exp(x), Is.EqualTo(Math.Exp(x)).Within(1e-11).Percent);
            Assert.That(KernelMath.Log(Math.Exp(x + 100)), Is.EqualTo(x + 100).Within(1e-13));
        }
    }

    [Test]
    public void ProductsSplitAsOnAWideGpuAreRight(
        [Values("real product", "complex product", "vector products")] string operation
    )
    {
        using var context = AcceleratorCatalog.CreateContext(Backend.Emulator);
        using var accelerator = AcceleratorCatalog.CreateAccelerator(context, context.Devices[0]);
        using var device = new IlgpuDevice(new SharedAccelerator(accelerator), width: 100_000);
        Assert.That(SelfCheck.Error(device, operation, 67), Is.LessThan(1e-12));
    }

    [Test]
    public void CancellingOrFailingFreesTheDevicesMemory([Values] Estimator estimator, [Values] bool fails)
    {
        using var context = AcceleratorCatalog.CreateContext(Backend.Emulator);
        using var accelerator = AcceleratorCatalog.CreateAccelerator(context, context.Devices[0]);
        using var cancellation = new CancellationTokenSource();
        var shared = new SharedAccelerator(accelerator);
        var data = Simulate(Gates.Haar(1, 1), 16);
        var inUse = 0;
        var monitor = new SolveMonitor(
            10_000,
            null,
            new Observer(_ =>
            {
                inUse = shared.LiveBuffers;
                cancellation.Cancel();
                if (fails)
                    throw new TimeoutException();
            }),
            cancellation.Token
        );
        void Solve()
        {
            using var device = new OpenedDevice(DeviceKind.IlgpuCpu, "test", 1e9, _ => new IlgpuDevice(shared, 2), 1);
            _ =
                estimator == Estimator.Lasso
                    ? LassoEstimator.Run(
                        new FitRun(data, new Design(data.Rows), new ReconstructionOptions(), device, monitor)
                    )
                    : RobustEstimator.Run(
                        new FitRun(data, new Design(data.Rows), new ReconstructionOptions(), device, monitor)
                    );
        }

        Assert.That(Solve, fails ? Throws.TypeOf<TimeoutException>() : Throws.Nothing);
        Assert.That((inUse > 0, shared.LiveBuffers), Is.EqualTo((true, 0)));
    }
}
