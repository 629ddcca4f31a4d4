namespace Qpt.Kernels.Ilgpu;

internal enum Backend
{
    Cuda,
    OpenCL,
    Emulator,
}

/// <summary>An accelerator that ILGPU found, whether or not it can be used.</summary>
/// <param name="Backend">How it is reached.</param>
/// <param name="Name">Its name.</param>
/// <param name="Memory">Its bytes.</param>
/// <param name="IsGpu">Whether it is worth choosing over the SIMD path.</param>
/// <param name="HasDoubles">Whether it computes in double precision.</param>
/// <param name="Problem">Why it cannot be used, if that is known without running anything.</param>
/// <param name="Open">Opens a queue on it.</param>
internal sealed record AcceleratorEntry(
    Backend Backend,
    string Name,
    long Memory,
    bool IsGpu,
    bool HasDoubles,
    string? Problem,
    Func<IDevice> Open
)
{
    private readonly Lazy<string?> selfCheck = new(() => SelfCheck.Failure(Open));

    /// <summary>Why it failed the self-check, which runs on first use; null if it passed.</summary>
    public string? SelfCheckFailure => selfCheck.Value;
}
