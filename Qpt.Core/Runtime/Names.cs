using System.Text.Json;

namespace Qpt.Runtime;

/// <summary>How the values of enumerations are spelled in flags and files.</summary>
internal static class Names
{
    public static string Of(Enum value) =>
        value.ToString() switch
        {
            "OpenCL" => "opencl",
            "IlgpuCpu" => "ilgpu-cpu",
            "TransferMatrix" => "ptm",
            var name => JsonNamingPolicy.CamelCase.ConvertName(name),
        };

    public static T? Find<T>(string name)
        where T : struct, Enum => Enum.GetValues<T>().Where(value => Of(value) == name).Cast<T?>().FirstOrDefault();
}
