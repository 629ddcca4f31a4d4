namespace Qpt;

/// <summary>Where to compute.</summary>
public enum DeviceKind
{
    /// <summary>
    /// A GPU with double precision if the problem pays for its start-up, and otherwise <see cref="Cpu"/>.
    /// </summary>
    Auto,

    /// <summary>SIMD instructions and threads.</summary>
    Cpu,

    /// <summary>An NVIDIA GPU.</summary>
    Cuda,

    /// <summary>An OpenCL device: a GPU if there is one, or else a CPU driver such as PoCL.</summary>
    OpenCL,

    /// <summary>ILGPU's emulator of a GPU. It is very slow, and only for testing the kernels.</summary>
    IlgpuCpu,
}
