using System.Text.Json;

namespace Qpt;

/// <summary>How the values of enumerations are spelled in flags and files.</summary>
public static class EnumNames
{
    /// <summary>The spelling, such as <c>opencl</c> or <c>timeLimit</c>.</summary>
    public static string Of(Enum value) =>
        $"{value}" switch
        {
            "OpenCL" => "opencl",
            "IlgpuCpu" => "ilgpu-cpu",
            "TransferMatrix" => "ptm",
            var name => JsonNamingPolicy.CamelCase.ConvertName(name),
        };

    internal static T? Find<T>(string name)
        where T : struct, Enum =>
        Enum.GetValues<T>()
            .Where(value => Of(value).Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
            .Cast<T?>()
            .FirstOrDefault();
}
