namespace Qpt.Kernels.Cpu;

/// <summary>
/// Buffers that one device has finished with, kept for its next solve or rank, and freed with the device.
/// </summary>
internal sealed class BufferPool : IDisposable
{
    /// <summary>128 MB of doubles: all of a four-qubit solve, and little beside a larger one.</summary>
    private const long MostEntries = 1 << 24;

    private readonly Dictionary<(int, Precision), Stack<DeviceBuffer>> byLength = [];
    private long entries;

    /// <summary>A used buffer of exactly this length and precision, or null.</summary>
    public DeviceBuffer? Take(int length, Precision precision)
    {
        if (!byLength.TryGetValue((length, precision), out var stack) || !stack.TryPop(out var buffer))
            return null;
        entries -= length;
        return buffer;
    }

    public void Return(DeviceBuffer buffer, int length)
    {
        if (entries + length > MostEntries)
        {
            buffer.Dispose();
            return;
        }

        entries += length;
        byLength.TryAdd((length, buffer.Precision), []);
        byLength[(length, buffer.Precision)].Push(buffer);
    }

    public void Dispose()
    {
        foreach (var buffer in byLength.Values.SelectMany(stack => stack))
            buffer.Dispose();
        byLength.Clear();
    }
}
