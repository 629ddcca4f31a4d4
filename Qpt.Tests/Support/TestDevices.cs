using System.Collections.Concurrent;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;
using Qpt.Kernels.Ilgpu;
using Qpt.Runtime;

namespace Qpt.Tests;

internal static class TestDevices
{
    private static readonly Lazy<ILGPU.Context> OpenCL = new(() => AcceleratorCatalog.CreateContext(Backend.OpenCL));

    private static readonly ConcurrentDictionary<LaunchShape, SharedAccelerator> ByShape = [];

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

    /// <summary>The OpenCL device with its work cut in this shape, and with traffic of its own.</summary>
    public static SharedAccelerator Shaped(LaunchShape shape)
    {
        Require(DeviceKind.OpenCL);
        var shared = ByShape.GetOrAdd(shape, _ =>
            AcceleratorCatalog.Share(OpenCL.Value, OpenCL.Value.Devices[0], shape)
        );
        shared.Traffic = new Traffic();
        return shared;
    }

    private static AcceleratorEntry? Find(DeviceKind kind) =>
        AcceleratorCatalog.All.FirstOrDefault(entry => DeviceChoice.KindOf(entry) == kind && entry.Problem is null);
}
