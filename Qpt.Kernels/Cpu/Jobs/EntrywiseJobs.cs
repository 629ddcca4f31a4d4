using static Qpt.Kernels.Cpu.Simd;

namespace Qpt.Kernels.Cpu;

/// <summary>destination = a·x + b·y + c·z.</summary>
internal readonly unsafe struct CombineJob<TV, T>(
    double a,
    T* x,
    double b,
    T* y,
    double c,
    T* z,
    T* destination,
    int length
) : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        (nint i, nint end) = Chunks.Range(chunk, length);
        TV va = TV.All(a);
        TV vb = TV.All(b);
        TV vc = TV.All(c);
        T* px = x;
        T* py = y;
        T* pz = z;
        T* target = destination;
        for (; i + TV.Lanes <= end; i += TV.Lanes)
            TV.Fma(va, TV.Load(px + i), TV.Fma(vb, TV.Load(py + i), vc * TV.Load(pz + i))).Store(target + i);
        for (; i < end; i++)
            target[i] = (Round<T>(a) * px[i]) + (Round<T>(b) * py[i]) + (Round<T>(c) * pz[i]);
    }
}

/// <summary>destination[i] = scale·x[i]·y[i] + keep·destination[i].</summary>
internal readonly unsafe struct MultiplyEntriesJob<TV, T>(
    double scale,
    T* x,
    T* y,
    double keep,
    T* destination,
    int length
) : IChunkedJob
    where TV : unmanaged, ILanes<TV, T>
    where T : unmanaged, INumber<T>
{
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        (nint i, nint end) = Chunks.Range(chunk, length);
        var scales = TV.All(scale);
        T* first = x;
        T* second = y;
        T* target = destination;
        for (; keep == 0 && i + TV.Lanes <= end; i += TV.Lanes)
            (scales * TV.Load(first + i) * TV.Load(second + i)).Store(target + i);
        for (var kept = TV.All(keep); i + TV.Lanes <= end; i += TV.Lanes)
            TV.Fma(scales * TV.Load(first + i), TV.Load(second + i), kept * TV.Load(target + i)).Store(target + i);
        for (; i < end; i++)
            Accumulate(Round<T>(scale) * first[i] * second[i], keep, target + i);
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
        for (; i < end; i += Narrow<double>.Lanes)
        {
            var value = Narrow<double>.Load(source + i, end - i);
            var result = function switch
            {
                Function.Exponential => Transcendentals.Exp(value),
                Function.Root => Narrow<double>.Sqrt(value),
                _ => Narrow<double>.All(1) / value,
            };
            result.Store(destination + i, end - i);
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
    where TV : unmanaged, ILanes<TV, double>
{
    [MethodImpl(Hot)]
    public void Run(int chunk)
    {
        TV sum = default;
        var limit = TV.All(threshold);
        for (var (i, end) = Chunks.Range(chunk, length); i < end; i += TV.Lanes)
        {
            var residual = TV.Load(residuals + i, end - i);
            var slope = Clamp(residual, -limit, limit);
            sum = TV.Fma(slope, TV.Fma(TV.All(-0.5), slope, residual), sum);
            slope.Store(slopes + i, end - i);
        }

        partials[chunk] = TV.Sum(sum);
    }
}
