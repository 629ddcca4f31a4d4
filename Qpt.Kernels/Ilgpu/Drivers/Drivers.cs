using System.Runtime.InteropServices;
using System.Runtime.Loader;
using ILGPU;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// Finds the drivers' libraries where ILGPU would not, and the reason for a failure that it swallows.
/// </summary>
internal static unsafe class Drivers
{
    private const int NoDevice = 100;

    /// <summary>
    /// Without a driver's development package, Linux has its library only under the name with a version.
    /// </summary>
    public static void FindVersionedLibraries()
    {
        if (OperatingSystem.IsLinux() && AssemblyLoadContext.GetLoadContext(typeof(Context).Assembly) is { } context)
            context.ResolvingUnmanagedDll += (assembly, name) =>
                assembly == typeof(Context).Assembly ? Versioned(name) : 0;
    }

    /// <summary>
    /// Why NVIDIA's driver is installed but does not start; null if it starts, is absent, or has no card.
    /// </summary>
    public static string? CudaFailure()
    {
        if (
            !NativeLibrary.TryLoad(OperatingSystem.IsWindows() ? "nvcuda" : "libcuda.so.1", out nint library)
            || !NativeLibrary.TryGetExport(library, "cuInit", out nint start)
        )
            return null;

        int error = ((delegate* unmanaged<uint, int>)start)(0);
        if (error is 0 or NoDevice)
            return null;

        byte* text = null;
        if (NativeLibrary.TryGetExport(library, "cuGetErrorString", out nint describe))
            ((delegate* unmanaged<int, byte**, int>)describe)(error, &text);
        return $"cuInit gave error {error} ({Marshal.PtrToStringUTF8((nint)text) ?? "unknown"}). After an update of "
            + $"the driver, restart the machine.";
    }

    private static nint Versioned(string name)
    {
        string? file = Array.Find(["cuda", "OpenCL"], stem => name == stem || name == $"lib{stem}.so");
        return file is not null && NativeLibrary.TryLoad($"lib{file}.so.1", out nint library) ? library : 0;
    }
}
