namespace Qpt.Runtime;

/// <summary>A device that is ready for one solve.</summary>
/// <param name="Kind">Never <see cref="DeviceKind.Auto"/>.</param>
/// <param name="Name">The name for a person.</param>
/// <param name="Memory">The bytes that the solve may use.</param>
/// <param name="Device">Its queue, which its opener disposes.</param>
/// <param name="Warning">Why a better device was passed over.</param>
internal sealed record OpenedDevice(DeviceKind Kind, string Name, double Memory, IDevice Device, string? Warning = null)
{
    /// <summary>So many solves side by side fill a GPU without further chains.</summary>
    private const int Filling = 4;

    /// <summary>Whether it has far more processors than a few chains could keep busy.</summary>
    public bool IsRoomy { get; init; }

    /// <summary>How many members of a batch the memory holds, if each needs this many bytes.</summary>
    public int Holds(double bytes) => (int)Math.Min(Memory / bytes, int.MaxValue);

    /// <summary>
    /// Runs independent jobs as one batch, each with a queue and a share of the memory; returns their results in order.
    /// </summary>
    public T[] Batch<T>(int count, double bytesEach, Func<OpenedDevice, int, T> job, Action<int>? finished = null)
    {
        int members = Parallelism.Members(Device, count, Holds(bytesEach));
        OpenedDevice Open(IDevice queue) =>
            this with
            {
                Device = queue,
                Memory = Memory / members,
                IsRoomy = IsRoomy && members < Filling,
            };
        return Parallelism.Batch(Device, count, members, Open, job, finished);
    }
}
