namespace Qpt.Kernels.Ilgpu;

/// <summary>How an accelerator likes its work cut.</summary>
/// <param name="GroupSize">The threads of a group.</param>
/// <param name="Groups">The number of groups that fills it.</param>
/// <param name="FusedWork">The most floating-point operations in a step that one group runs alone.</param>
internal sealed record LaunchShape(int GroupSize, int Groups, double FusedWork = LaunchShape.UsualFusedWork)
{
    /// <summary>
    /// One multiprocessor takes from a few launches' time for this to a few dozen, as its doubles are fast or slow.
    /// </summary>
    public const double UsualFusedWork = 1.5e6;

    /// <summary>Launches are planned for a group this slow: a third of its share of a card with slow doubles.</summary>
    private const double SlowRate = 1e9;
    private const double SlowSingleRate = 1e10;
    private const double SlowStep = 5e-6;

    /// <summary>The most items in a step that one group runs alone. Each waits for memory, however cheap.</summary>
    public int FusedItems { get; init; } = int.MaxValue;

    /// <summary>A product goes to the <see cref="ProductPrograms"/> if it has more work, and such sides.</summary>
    public double TiledWork { get; init; } = 4e6;

    public int TiledSide { get; init; } = TiledProduct.Side / 2;

    /// <summary>Whether a barrier orders the shared memory of a group. ILGPU's does not in OpenCL.</summary>
    public bool SharesMemory { get; init; }

    /// <summary>Whether one thread does all of a group's work, as suits a CPU that stands in for a GPU.</summary>
    public bool IsSerial { get; init; }

    /// <summary>The seconds that a launch may be planned to take. Windows ends one at twenty times this.</summary>
    public double LongestLaunch { get; init; } = 0.1;

    /// <summary>The other half of a launch is for the groups that must wait their turn.</summary>
    public double LongestGroup => LongestLaunch / 2;

    /// <summary>The same device, with even small steps shared among groups, as a large job's would be.</summary>
    public LaunchShape Fine =>
        this with
        {
            GroupSize = Math.Min(GroupSize, 32),
            Groups = 2,
            FusedWork = 0,
            TiledWork = double.PositiveInfinity,
        };

    /// <summary>The same device, with every product in tiles.</summary>
    public LaunchShape AllTiled => this with { Groups = 64, TiledWork = 0, TiledSide = 1 };

    /// <summary>The interpreter's registers let a multiprocessor keep two groups of 256 threads in flight.</summary>
    public static LaunchShape OfGpu(int multiprocessors, int largestGroup)
    {
        int size = Math.Min(256, largestGroup);
        return new(size, 2 * multiprocessors) { FusedItems = 64 * size };
    }

    /// <summary>A CPU runs a group's threads one after another, so more than one would only cost barriers.</summary>
    public static LaunchShape OfCpu(int cores) => new(GroupSize: 1, Groups: 4 * cores);

    /// <summary>The planned time of one group for this much work.</summary>
    public static double Seconds(double work, Precision precision) =>
        SlowStep + (work / (precision == Precision.Single ? SlowSingleRate : SlowRate));

    /// <summary>The threads that each group of a program is launched with.</summary>
    public int ThreadsOf(KernelProgram program) =>
        IsSerial ? 1
        : program == KernelProgram.Interpreter ? GroupSize
        : SharesMemory ? TiledProduct.Lanes
        : Math.Min(GroupSize, TiledProduct.Lanes);

    /// <summary>Floats are so quick in tiles that half the work, and half the side, are worth it.</summary>
    public bool Tiles(double work, int side, Precision precision)
    {
        int ease = precision == Precision.Single ? 2 : 1;
        return ease * work > TiledWork && ease * side >= TiledSide;
    }

    public bool Fuses(double work) => work <= FusedWork;

    /// <summary>The threads that a step of this much work can count on.</summary>
    public int Threads(double work) => Fuses(work) ? GroupSize : GroupSize * Groups;
}
