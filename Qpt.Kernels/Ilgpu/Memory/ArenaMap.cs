namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// Which places of an arena are taken. It touches no device, so allocating costs no call to a driver.
/// </summary>
internal sealed class ArenaMap
{
    /// <summary>
    /// Regions start on a cache line. The first is never given out, so that no guard has the place zero.
    /// </summary>
    private const int Alignment = 8;

    private readonly Lock gate = new();
    private readonly SortedList<long, long> gaps = [];

    /// <summary>The place after the last one that is taken.</summary>
    public long End { get; private set; } = Alignment;

    public ArenaRegion Take(long length)
    {
        length = (length / Alignment * Alignment) + Alignment;
        lock (gate)
        {
            int index = 0;
            while (index < gaps.Count && gaps.GetValueAtIndex(index) < length)
                index++;
            if (index == gaps.Count)
            {
                End += length;
                return new ArenaRegion(End - length, length);
            }

            long place = gaps.GetKeyAtIndex(index);
            long rest = gaps.GetValueAtIndex(index) - length;
            gaps.RemoveAt(index);
            if (rest > 0)
                gaps.Add(place + length, rest);
            return new ArenaRegion(place, length);
        }
    }

    public void Free(ArenaRegion region)
    {
        lock (gate)
        {
            long length = region.Length + (gaps.Remove(region.Place + region.Length, out long after) ? after : 0);
            gaps.Add(region.Place, length);
            int index = gaps.IndexOfKey(region.Place);
            if (index > 0 && gaps.GetKeyAtIndex(index - 1) + gaps.GetValueAtIndex(index - 1) == region.Place)
            {
                gaps.RemoveAt(index--);
                gaps.SetValueAtIndex(index, gaps.GetValueAtIndex(index) + length);
            }

            if (gaps.GetKeyAtIndex(index) + gaps.GetValueAtIndex(index) == End)
            {
                End = gaps.GetKeyAtIndex(index);
                gaps.RemoveAt(index);
            }
        }
    }
}

/// <summary>Some doubles of an arena.</summary>
internal readonly record struct ArenaRegion(long Place, long Length);
