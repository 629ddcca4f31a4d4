using System.Runtime.CompilerServices;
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
}

/// <summary>destination = a·x + b·y + c·z.</summary>
internal readonly unsafe struct CombineJob<TV>(
    double a,
    double* x,
    double b,
    double* y,
    double c,
    double* z,
    double* destination,
    int length
) : IChunkedJob
    where TV : unmanaged, ILanes<TV>
{
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        (nint i, nint end) = Chunks.Range(chunk, length);
        TV va = TV.All(a);
        TV vb = TV.All(b);
        TV vc = TV.All(c);
        double* px = x;
        double* py = y;
        double* pz = z;
        double* target = destination;
        for (; i + TV.Lanes <= end; i += TV.Lanes)
            TV.Fma(va, TV.Load(px + i), TV.Fma(vb, TV.Load(py + i), vc * TV.Load(pz + i))).Store(target + i);
        for (; i < end; i++)
            target[i] = (a * px[i]) + (b * py[i]) + (c * pz[i]);
    }
}

/// <summary>destination[i] = scale·x[i]·y[i] + keep·destination[i].</summary>
internal readonly unsafe struct MultiplyEntriesJob<TV>(
    double scale,
    double* x,
    double* y,
    double keep,
    double* destination,
    int length
) : IChunkedJob
    where TV : unmanaged, ILanes<TV>
{
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        (nint i, nint end) = Chunks.Range(chunk, length);
        var scales = TV.All(scale);
        double* first = x;
        double* second = y;
        double* target = destination;
        for (; keep == 0 && i + TV.Lanes <= end; i += TV.Lanes)
            (scales * TV.Load(first + i) * TV.Load(second + i)).Store(target + i);
        for (var kept = TV.All(keep); i + TV.Lanes <= end; i += TV.Lanes)
            TV.Fma(scales * TV.Load(first + i), TV.Load(second + i), kept * TV.Load(target + i)).Store(target + i);
        for (; i < end; i++)
            Accumulate(scale * first[i] * second[i], keep, target + i);
    }
}

/// <summary>destination[i] = function(source[i]).</summary>
internal readonly unsafe struct MapJob(Function function, double* source, double* destination, int length) : IChunkedJob
{
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        var (i, end) = Chunks.Range(chunk, length);
        for (; function == Function.Sine && i < end; i++)
            destination[i] = Math.Sin(source[i]);
        for (; i < end; i += Narrow.Lanes)
        {
            var value = Load<Narrow>(source + i, end - i);
            var result = function switch
            {
                Function.Exponential => Transcendentals.Exp(value),
                Function.Root => Narrow.Sqrt(value),
                _ => Narrow.All(1) / value,
            };
            Store(result, destination + i, end - i);
        }
    }
}

/// <summary>Clips residuals, and sums their Huber losses by chunk.</summary>
internal readonly unsafe struct HuberJob<TV>(
    double* residuals,
    double threshold,
    double* slopes,
    double* partials,
    int length
) : IChunkedJob
    where TV : unmanaged, ILanes<TV>
{
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        TV sum = default;
        var limit = TV.All(threshold);
        for (var (i, end) = Chunks.Range(chunk, length); i < end; i += TV.Lanes)
        {
            var residual = Load<TV>(residuals + i, end - i);
            var slope = Clamp(residual, -limit, limit);
            sum = TV.Fma(slope, TV.Fma(TV.All(-0.5), slope, residual), sum);
            Store(slope, slopes + i, end - i);
        }

        partials[chunk] = TV.Sum(sum);
    }
}
