using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>The fixed cut of long vectors, which makes sums the same for any number of threads.</summary>
internal static class Chunks
{
    public const int Length = 1024;
    public const int Preparations = 16;
    public const int Rows = 16;
    public const int Circuits = 64;

    public static int Count(int length) => Blocks(length, Length);

    [MethodImpl(Inline)]
    public static (int Start, int End) Range(int chunk, int length) =>
        (chunk * Length, Math.Min((chunk + 1) * Length, length));

    /// <summary>Runs a job that does little with each entry of a vector.</summary>
    [MethodImpl(Inline)]
    public static void Stream<TJob>(this WorkerTeam team, TJob job, int length)
        where TJob : unmanaged, IChunkedJob => team.Run(job, Count(length), Costs.Streaming * length);
}

/// <summary>
/// The time of one entry, in the floating-point operations of a product. It decides whether threads are worth it.
/// </summary>
internal static class Costs
{
    public const long Streaming = 10;
    public const long Gather = 24;
    public const long SquareRoot = 50;
    public const long Logarithm = 600;
}
