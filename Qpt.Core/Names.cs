using System.Text.Json;

namespace Qpt;

/// <summary>How the values of enumerations are spelled in flags and files.</summary>
internal static class Names
{
    public static string Of(Enum value) => value switch
    {
        DeviceKind.OpenCL => "opencl",
        DeviceKind.IlgpuCpu => "ilgpu-cpu",
        Representation.TransferMatrix => "ptm",
        _ => JsonNamingPolicy.CamelCase.ConvertName(value.ToString()),
    };
}
