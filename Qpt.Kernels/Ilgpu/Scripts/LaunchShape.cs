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

    /// <summary>Groups of eight warps, of which a multiprocessor keeps four in flight.</summary>
    public static LaunchShape OfGpu(int multiprocessors, int largestGroup) =>
        new(Math.Min(256, largestGroup), 4 * multiprocessors);

    /// <summary>A CPU runs a group's threads one after another, so more than one would only cost barriers.</summary>
    public static LaunchShape OfCpu(int cores) => new(GroupSize: 1, Groups: 4 * cores);

    public bool Fuses(double work) => work <= FusedWork;

    /// <summary>The threads that a step of this much work can count on.</summary>
    public int Threads(double work) => Fuses(work) ? GroupSize : GroupSize * Groups;
}
