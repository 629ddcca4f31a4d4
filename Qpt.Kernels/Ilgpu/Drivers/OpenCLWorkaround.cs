using ILGPU.Runtime.OpenCL;

namespace Qpt.Kernels.Ilgpu;

/// <summary>Lets ILGPU run on OpenCL drivers that it would refuse, such as PoCL and NVIDIA's.</summary>
/// <remarks>
/// ILGPU refuses a device that does not report the generic address space, or OpenCL 2.0. Our kernels need neither once
/// they are inlined at O2, but ILGPU has no switch for that, so the two properties are set by reflection. If a later
/// ILGPU renames them, the device is refused with ILGPU's reason; and whatever gets through must still pass the self-
/// check.
/// </remarks>
internal static class OpenCLWorkaround
{
    public static void Apply(CLDevice device)
    {
        typeof(CLCapabilityContext).GetProperty("GenericAddressSpace")?.SetValue(device.Capabilities, true);
        if (device.DeviceVersion < CLDeviceVersion.CL20)
            typeof(CLDevice).GetProperty(nameof(CLDevice.DeviceVersion))?.SetValue(device, CLDeviceVersion.CL20);
    }
}
