using Qpt.Kernels;

namespace Qpt.Numerics;

/// <summary>A device that is ready for one solve.</summary>
/// <param name="Kind">Never <see cref="DeviceKind.Auto"/>.</param>
/// <param name="Name">The name for a person.</param>
/// <param name="Memory">Its bytes.</param>
/// <param name="Queue">Opens a queue on it, with the given number of threads if it is the CPU.</param>
/// <param name="Threads">The threads of <see cref="Device"/>.</param>
/// <param name="Warning">Why a better device was passed over.</param>
internal sealed record OpenedDevice(
    DeviceKind Kind,
    string Name,
    double Memory,
    Func<int, IDevice> Queue,
    int Threads,
    string? Warning = null
) : IDisposable
{
    public IDevice Device { get; } = Queue(Threads);

    /// <summary>Runs independent jobs, each with a queue to itself; returns their results in order.</summary>
    public T[] Batch<T>(int count, Func<IDevice, int, T> job) =>
        Parallelism.Map(count, Threads, () => Queue(Math.Max(1, Threads / count)), job);

    public void Dispose() => Device.Dispose();
}
