using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;
using Qpt.Runtime;

namespace Qpt.Tests;

internal static class TestDevices
{
    /// <summary>
    /// Skips the test if the device is missing, unless QPT_REQUIRE_OPENCL or QPT_REQUIRE_CUDA makes that a failure.
    /// </summary>
    public static void Require(DeviceKind kind)
    {
        if (kind == DeviceKind.Cpu || Find(kind) is not null)
            return;
        string variable = $"QPT_REQUIRE_{EnumNames.Of(kind).ToUpperInvariant()}";
        if (Environment.GetEnvironmentVariable(variable) == "1")
            Assert.Fail($"{variable} is set, but there is no such device.");
        Skip.Because($"there is no {EnumNames.Of(kind)} device; docs/devices.md says how to test without one");
    }

    public static IDevice Open(DeviceKind kind)
    {
        Require(kind);
        return kind == DeviceKind.Cpu ? new CpuDevice(2) : Find(kind)!.Open();
    }

    /// <summary>A queue on an accelerator, with its work cut in another shape than the usual one.</summary>
    public static IlgpuDevice Shaped(Func<LaunchShape, LaunchShape> change, DeviceKind kind = DeviceKind.OpenCL)
    {
        var shared = Entry(kind).Shared!;
        return new IlgpuDevice(shared, change(shared.Shape));
    }

    public static AcceleratorEntry Entry(DeviceKind kind)
    {
        Require(kind);
        return Find(kind)!;
    }

    private static AcceleratorEntry? Find(DeviceKind kind) =>
        AcceleratorCatalog.All.FirstOrDefault(entry => DeviceChoice.KindOf(entry) == kind && entry.Problem is null);
}
