using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;
using Qpt.Numerics;

namespace Qpt.Tests;

internal static class TestDevices
{
    /// <summary>Skips the test if the device is missing, unless QPT_REQUIRE_OPENCL makes that a failure.</summary>
    public static void Require(DeviceKind kind)
    {
        if (kind == DeviceKind.Cpu || Find(kind) is not null)
            return;
        if (kind == DeviceKind.OpenCL && Environment.GetEnvironmentVariable("QPT_REQUIRE_OPENCL") == "1")
            Assert.Fail("QPT_REQUIRE_OPENCL is set, but there is no OpenCL device.");
        Assert.Ignore($"Skipped: there is no {Names.Of(kind)} device.");
    }

    public static IDevice Open(DeviceKind kind)
    {
        Require(kind);
        return kind == DeviceKind.Cpu ? new CpuDevice(2) : Find(kind)!.Open();
    }

    private static AcceleratorEntry? Find(DeviceKind kind) =>
        AcceleratorCatalog.All.FirstOrDefault(entry => DeviceChoice.KindOf(entry) == kind && entry.Problem is null);
}
