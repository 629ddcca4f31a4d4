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
/// <param name="Memory">All its bytes.</param>
/// <param name="IsGpu">Whether it is worth choosing over the SIMD path.</param>
/// <param name="HasDoubles">Whether it computes in double precision.</param>
/// <param name="Problem">Why it cannot be used, if that is known without running anything.</param>
/// <param name="Open">Opens a queue on it.</param>
/// <param name="FreeMemory">The bytes that a solve could have now.</param>
internal sealed record AcceleratorEntry(
    Backend Backend,
    string Name,
    long Memory,
    bool IsGpu,
    bool HasDoubles,
    string? Problem,
    Func<IDevice> Open,
    Func<long> FreeMemory
)
{
    private readonly Lock gate = new();

    /// <summary>The driver's name and version.</summary>
    public string Driver { get; init; } = "";

    /// <summary>What its queues run on, for opening one with its work cut in another shape.</summary>
    public SharedAccelerator? Shared { get; init; }

    /// <summary>Whether it has passed the self-check, and so has compiled its interpreter.</summary>
    public bool HasPassed { get; private set; }

    /// <summary>
    /// Why it fails the self-check; null if it passes. A failure may be a passing one, so only a pass is remembered.
    /// </summary>
    public string? SelfCheckFailure()
    {
        lock (gate)
        {
            string? failure = HasPassed ? null : SelfCheck.Failure(Open) ?? SharedFailure();
            HasPassed = failure is null;
            return failure;
        }
    }

    /// <summary>The emulator would take minutes over so many launches.</summary>
    private string? SharedFailure() =>
        Shared is { } shared && Backend != Backend.Emulator
            ? SelfCheck.SharedFailure(() => new IlgpuDevice(shared, shared.Shape.Fine))
            : null;
}
