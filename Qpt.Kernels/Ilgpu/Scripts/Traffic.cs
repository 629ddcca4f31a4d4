namespace Qpt.Kernels.Ilgpu;

/// <summary>What an accelerator has been asked to do.</summary>
internal sealed class Traffic
{
    private readonly SortedDictionary<int, long> launchesBySize = [];

    public long Launches { get; private set; }

    /// <summary>The copies that the host waited for.</summary>
    public long Copies { get; set; }

    public int LiveBuffers { get; set; }

    /// <summary>The work items of the median launch.</summary>
    public int MedianItems
    {
        get
        {
            long smaller = 0;
            return launchesBySize.FirstOrDefault(size => 2 * (smaller += size.Value) > Launches).Key;
        }
    }

    public void CountLaunch(int items)
    {
        Launches++;
        launchesBySize[items] = launchesBySize.GetValueOrDefault(items) + 1;
    }
}
