using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.CpuBuffer;

namespace Qpt.Kernels.Cpu;

/// <summary>The device operations as SIMD loops on a team of threads. Once warm, they allocate nothing.</summary>
internal sealed unsafe class CpuDevice(int threads, bool? wide = null) : IDevice
{
    // The time of one entry, in the floating-point operations of a product, decides whether threads are worth it.
    private const long StreamingCost = 10;
    private const long GatherCost = 24;
    private const long SquareRootCost = 50;
    private const long LogarithmCost = 600;

    private readonly WorkerTeam team = new(threads) { IsWide = wide ?? Simd.HasWide };
    private readonly HermitianEigensolver eigensolver = new();
    private readonly BufferPool pool = new();
    private double[] partials = new double[64];

    public int Width => threads;

    /// <summary>A product on wide vectors, unless its rows are too short to fill them.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Multiply(
        WorkerTeam team,
        double scale,
        in RawMatrix left,
        in RawMatrix right,
        double keep,
        in RawMatrix destination
    )
    {
        int length = left.Plane == 0 && right.Columns == 1 ? left.Columns : right.Columns;
        if (team.IsWide && RowProducts<Wide>.Suits(left, right))
            RowProducts<Wide>.Run(team, scale, left, right, keep, destination);
        else if (RowProducts<Narrow>.Suits(left, right))
            RowProducts<Narrow>.Run(team, scale, left, right, keep, destination);
        else if (team.IsWide && length > (left.Plane == 0 ? Wide.Lanes : Narrow.Lanes))
            MatrixProduct<Wide>.Run(team, scale, left, right, keep, destination);
        else
            MatrixProduct<Narrow>.Run(team, scale, left, right, keep, destination);
    }

    public DeviceBuffer Allocate(int length)
    {
        if (pool.Take(length) is not { } used)
            return new CpuBuffer((long)length * sizeof(double));
        AsSpan(new DeviceVector(used, 0, length)).Clear();
        return used;
    }

    public void Release(DeviceVector allocated) => pool.Return(allocated.Buffer, allocated.Length);

    public DeviceBuffer Upload(ReadOnlySpan<int> indices)
    {
        var buffer = new CpuBuffer((long)indices.Length * sizeof(int));
        indices.CopyTo(new Span<int>(buffer.Start, indices.Length));
        return buffer;
    }

    public void Write(ReadOnlySpan<double> source, DeviceVector destination) => source.CopyTo(AsSpan(destination));

    public void Read(DeviceVector source, Span<double> destination) => AsSpan(source).CopyTo(destination);

    public void ReadLater(DeviceVector source, double[] destination) => Read(source, destination);

    public void Fill(double value, DeviceVector destination) => AsSpan(destination).Fill(value);

    public void CopyToRow(DeviceVector source, DeviceVector row, in DeviceMatrix destination) =>
        AsSpan(source).CopyTo(AsSpan(destination.Row((int)*Doubles(row))));

    [MethodImpl(Simd.Hot)]
    public void Combine(
        double a,
        DeviceVector x,
        double b,
        DeviceVector y,
        double c,
        DeviceVector z,
        DeviceVector destination
    )
    {
        int length = destination.Length;
        double* target = Doubles(destination);
        if (team.IsWide)
            Stream(new CombineJob<Wide>(a, Doubles(x), b, Doubles(y), c, Doubles(z), target, length), length);
        else
            Stream(new CombineJob<Narrow>(a, Doubles(x), b, Doubles(y), c, Doubles(z), target, length), length);
    }

    [MethodImpl(Simd.Hot)]
    public void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination)
    {
        int length = destination.Length;
        double* target = Doubles(destination);
        if (team.IsWide)
            Stream(new MultiplyEntriesJob<Wide>(scale, Doubles(x), Doubles(y), keep, target, length), length);
        else
            Stream(new MultiplyEntriesJob<Narrow>(scale, Doubles(x), Doubles(y), keep, target, length), length);
    }

    [MethodImpl(Simd.Hot)]
    public void Map(Function function, DeviceVector source, DeviceVector destination)
    {
        int length = destination.Length;
        team.Run(
            new MapJob(function, Doubles(source), Doubles(destination), length),
            Chunks.Count(length),
            SquareRootCost * length
        );
    }

    public void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination)
    {
        if (*Doubles(test) < limit)
            AsSpan(source).CopyTo(AsSpan(destination));
    }

    [MethodImpl(Simd.Hot)]
    public void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination)
    {
        RawMatrix from = Matrix(source);
        RawMatrix to = Matrix(destination);
        double* factors = Doubles(scales);
        for (int row = 0; row < from.Rows; row++)
        {
            for (int column = 0; column < from.Columns; column += Simd.Lanes)
            {
                int count = from.Columns - column;
                var factor = Simd.Load(factors + column, count);
                Simd.Store(factor * Simd.Load(from.At(row, column), count), to.At(row, column), count);
                Simd.Store(
                    factor * Simd.Load(from.At(row, column) + from.Plane, count),
                    to.At(row, column) + to.Plane,
                    count
                );
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Multiply(
        double scale,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    )
    {
        DeviceMatrix.CheckProduct(left, right, destination);
        Multiply(team, scale, Matrix(left), Matrix(right), keep, Matrix(destination));
    }

    [MethodImpl(Simd.Hot)]
    public void Multiply(
        DeviceSparseMatrix matrix,
        DeviceVector source,
        int width,
        double keep,
        DeviceVector destination
    )
    {
        if (team.IsWide && width > Narrow.Lanes)
            Multiply<Wide>(matrix, Doubles(source), width, keep, Doubles(destination));
        else
            Multiply<Narrow>(matrix, Doubles(source), width, keep, Doubles(destination));
    }

    public void Shrink(in DeviceMatrix source, DeviceVector weights, double threshold, in DeviceMatrix destination) =>
        RunMagnitudes(Matrix(source), Doubles(weights), threshold, Matrix(destination).Start, sums: null);

    [MethodImpl(Simd.Hot)]
    public void SmoothSigns(in DeviceMatrix matrix, DeviceVector weights, double smoothing, DeviceVector sum)
    {
        int chunks = Simd.Blocks(matrix.Rows, Chunks.Rows);
        fixed (double* sums = Partials(chunks))
            RunMagnitudes(Matrix(matrix), Doubles(weights), smoothing, Matrix(matrix).Start, sums);
        AddPartials(chunks, sum);
    }

    [MethodImpl(Simd.Hot)]
    public void Huber(DeviceVector residuals, double threshold, DeviceVector slopes, DeviceVector sum)
    {
        int length = residuals.Length;
        fixed (double* sums = Partials(Chunks.Count(length)))
        {
            if (team.IsWide)
                Stream(new HuberJob<Wide>(Doubles(residuals), threshold, Doubles(slopes), sums, length), length);
            else
                Stream(new HuberJob<Narrow>(Doubles(residuals), threshold, Doubles(slopes), sums, length), length);
        }

        AddPartials(Chunks.Count(length), sum);
    }

    [MethodImpl(Simd.Hot)]
    public void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums)
    {
        int chunks = Chunks.Count(rows.Values.Length);
        long work = LogarithmCost * rows.Values.Length;
        fixed (double* chunkSums = Partials(chunks * RobustSums.Count))
        {
            if (team.IsWide)
                team.Run(new RobustLossJob<Wide>(rows, parameters, chunkSums), chunks, work);
            else
                team.Run(new RobustLossJob<Narrow>(rows, parameters, chunkSums), chunks, work);
        }

        AddPartials(chunks, sums);
    }

    [MethodImpl(Simd.Hot)]
    public void CircuitLoss(in CircuitRows rows, in CircuitParameters parameters, DeviceVector sums)
    {
        int chunks = Simd.Blocks(rows.Circuits, Chunks.Circuits);
        long work = LogarithmCost * rows.Values.Length;
        fixed (double* chunkSums = Partials(chunks * RobustSums.Count))
        {
            if (team.IsWide)
                team.Run(new CircuitLossJob<Wide>(rows, parameters, chunkSums), chunks, work);
            else
                team.Run(new CircuitLossJob<Narrow>(rows, parameters, chunkSums), chunks, work);
        }

        AddPartials(chunks, sums);
    }

    public void Amplitudes(
        in AmplitudeRows rows,
        int rank,
        DeviceVector outputs,
        DeviceVector amplitudes,
        DeviceVector probabilities
    ) => RunAmplitudes(rows, rank, Doubles(outputs), Doubles(amplitudes), Doubles(probabilities), backward: false);

    public void AmplitudeGradient(
        in AmplitudeRows rows,
        int rank,
        DeviceVector slopes,
        DeviceVector amplitudes,
        DeviceVector gradient
    ) => RunAmplitudes(rows, rank, Doubles(gradient), Doubles(amplitudes), Doubles(slopes), backward: true);

    public void Eigen(in DeviceMatrix matrix, DeviceVector values, in DeviceMatrix vectors) =>
        eigensolver.Decompose(team, matrix.Rows, AsSpan(matrix.Entries), AsSpan(values), AsSpan(vectors.Entries));

    public void Steer(DescentPhase phase, int memory, DeviceVector state) =>
        new DescentSteering<Numbers>(new Numbers(Doubles(state)), memory).Run(phase);

    [MethodImpl(Simd.Hot)]
    public void Repeat(int most, DeviceVector flag, Action body)
    {
        for (int turn = 0; turn < most && *Doubles(flag) > 0; turn++)
            body();
    }

    public IDevice[] Fork(int count) =>
        [.. Enumerable.Range(0, count).Select(member => new CpuDevice(Math.Max(1, (threads + member) / count), wide))];

    public void Dispose()
    {
        team.Dispose();
        pool.Dispose();
    }

    private static Span<double> AsSpan(DeviceVector vector) => new(Doubles(vector), vector.Length);

    [MethodImpl(Simd.Inline)]
    private void Stream<TJob>(TJob job, int length)
        where TJob : unmanaged, IChunkedJob => team.Run(job, Chunks.Count(length), StreamingCost * length);

    [MethodImpl(Simd.Hot)]
    private void RunMagnitudes(in RawMatrix source, double* weights, double parameter, double* result, double* sums)
    {
        int chunks = Simd.Blocks(source.Rows, Chunks.Rows);
        long work = SquareRootCost * source.Plane;
        if (team.IsWide)
            team.Run(new MagnitudeJob<Wide>(source, weights, parameter, result, sums), chunks, work);
        else
            team.Run(new MagnitudeJob<Narrow>(source, weights, parameter, result, sums), chunks, work);
    }

    [MethodImpl(Simd.Hot)]
    private void Multiply<TV>(DeviceSparseMatrix matrix, double* source, int width, double keep, double* destination)
        where TV : unmanaged, ILanes<TV>
    {
        var job = new SparseProductJob<TV>(matrix, source, width, keep, destination);
        team.Run(
            job,
            job.ChunkCount,
            GatherCost * ((long)matrix.Values.Length + matrix.Rows) * Simd.Blocks(width, TV.Lanes)
        );
    }

    [MethodImpl(Simd.Hot)]
    private void RunAmplitudes(
        in AmplitudeRows rows,
        int rank,
        double* outputs,
        double* amplitudes,
        double* perRow,
        bool backward
    )
    {
        int chunks = Simd.Blocks(rows.Preparations, Chunks.Preparations);
        long work = 4 * GatherCost * rows.Count * rows.TermsPerBra * Simd.Blocks(rank, Wide.Lanes);
        if (team.IsWide && rank > Narrow.Lanes)
            team.Run(new AmplitudeJob<Wide>(rows, rank, outputs, amplitudes, perRow, backward), chunks, work);
        else
            team.Run(new AmplitudeJob<Narrow>(rows, rank, outputs, amplitudes, perRow, backward), chunks, work);
    }

    private double[] Partials(int length) => partials.Length >= length ? partials : partials = new double[length];

    private void AddPartials(int chunks, DeviceVector sums)
    {
        for (int index = 0; index < sums.Length; index++)
        {
            double total = 0;
            for (int chunk = 0; chunk < chunks; chunk++)
                total += partials[(chunk * sums.Length) + index];
            Doubles(sums)[index] = total;
        }
    }

    private readonly struct Numbers(double* start) : INumbers
    {
        public ref double this[int index] => ref start[index];
    }
}
