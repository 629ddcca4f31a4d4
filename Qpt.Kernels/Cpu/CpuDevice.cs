using static Qpt.Kernels.Cpu.CpuBuffer;

namespace Qpt.Kernels.Cpu;

/// <summary>The device operations as SIMD loops on a team of threads. Once warm, they allocate nothing.</summary>
internal sealed unsafe class CpuDevice : IDevice
{
    /// <summary>
    /// The slopes of bad rows are smaller than this. As floats, their products would be denormal, which some processors
    /// take a hundred times as long over.
    /// </summary>
    private const float Negligible = 1e-25f;

    private readonly WorkerTeam team;
    private readonly CpuAlgebra<double> doubles;
    private readonly CpuAlgebra<float> floats;
    private readonly HermitianEigensolver eigensolver = new();
    private readonly BufferPool pool = new();
    private double[] partials = new double[64];

    // The functions and the eigensolver take little of the time, so floats go through them as doubles.
    private double[] widened = [];

    public CpuDevice(int threads, bool? wide = null)
    {
        Width = threads;
        team = new WorkerTeam(threads) { IsWide = wide ?? Simd.HasWide };
        doubles = new CpuAlgebra<double>(team);
        floats = new CpuAlgebra<float>(team);
    }

    public int Width { get; }

    public DeviceBuffer Allocate(int length, Precision precision)
    {
        if (pool.Take(length, precision) is not { } used)
            return precision == Precision.Single ? new CpuBuffer<float>(length) : new CpuBuffer<double>(length);
        Fill(0, new DeviceVector(used, 0, length));
        return used;
    }

    public void Release(DeviceVector allocated) => pool.Return(allocated.Buffer, allocated.Length);

    public DeviceBuffer Upload(ReadOnlySpan<int> indices)
    {
        var buffer = new CpuBuffer<int>(indices.Length);
        indices.CopyTo(new Span<int>(buffer.Start, indices.Length));
        return buffer;
    }

    public void Write(ReadOnlySpan<double> source, DeviceVector destination)
    {
        if (destination.Buffer.IsSingle)
            Conversions.Round(source, CpuBuffer<float>.AsSpan(destination));
        else
            source.CopyTo(AsSpan(destination));
    }

    public void Read(DeviceVector source, Span<double> destination)
    {
        if (source.Buffer.IsSingle)
            Conversions.Widen(CpuBuffer<float>.AsSpan(source), destination);
        else
            AsSpan(source).CopyTo(destination);
    }

    public void ReadLater(DeviceVector source, double[] destination) => Read(source, destination);

    public void Convert(DeviceVector source, DeviceVector destination)
    {
        if (source.Buffer.IsSingle)
            Read(source, AsSpan(destination));
        else
            Conversions.Round(AsSpan(source), CpuBuffer<float>.AsSpan(destination), Negligible);
    }

    public void Fill(double value, DeviceVector destination) => For(destination.Buffer).Fill(value, destination);

    public void Combine(
        double a,
        DeviceVector x,
        double b,
        DeviceVector y,
        double c,
        DeviceVector z,
        DeviceVector destination
    ) => For(destination.Buffer).Combine(a, x, b, y, c, z, destination);

    public void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination) =>
        For(destination.Buffer).MultiplyEntries(scale, x, y, keep, destination);

    public void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination) =>
        For(destination.Buffer).CopyIfBelow(test, limit, source, destination);

    public void MultiplyEach(
        int count,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    ) => For(destination.Buffer).MultiplyEach(count, left, right, keep, destination);

    public void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination) =>
        For(destination.Buffer).ScaleColumns(source, scales, destination);

    public void Multiply(
        double scale,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    ) => For(destination.Buffer).Multiply(scale, left, right, keep, destination);

    public void Multiply(
        DeviceSparseMatrix matrix,
        DeviceVector source,
        int width,
        double keep,
        DeviceVector destination
    ) => For(destination.Buffer).Multiply(matrix, source, width, keep, destination);

    public void Amplitudes(
        in AmplitudeRows rows,
        int rank,
        DeviceVector outputs,
        DeviceVector amplitudes,
        DeviceVector probabilities
    ) => For(outputs.Buffer).Amplitudes(rows, rank, outputs, amplitudes, probabilities);

    public void AmplitudeGradient(
        in AmplitudeRows rows,
        int rank,
        DeviceVector slopes,
        DeviceVector amplitudes,
        DeviceVector gradient
    ) => For(gradient.Buffer).AmplitudeGradient(rows, rank, slopes, amplitudes, gradient);

    public void CopyToRow(DeviceVector source, DeviceVector row, in DeviceMatrix destination) =>
        AsSpan(source).CopyTo(AsSpan(destination.Row((int)*Doubles(row))));

    public void Map(Function function, DeviceVector source, DeviceVector destination)
    {
        if (!destination.Buffer.IsSingle)
        {
            Map(function, Doubles(source), Doubles(destination), destination.Length);
            return;
        }

        var values = Widen(source.Slice(0, destination.Length), spare: 0);
        fixed (double* start = values)
            Map(function, start, start, values.Length);
        Write(values, destination);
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
                team.Stream(
                    new HuberJob<Wide<double>>(Doubles(residuals), threshold, Doubles(slopes), sums, length),
                    length
                );
            else
                team.Stream(
                    new HuberJob<Narrow<double>>(Doubles(residuals), threshold, Doubles(slopes), sums, length),
                    length
                );
        }

        AddPartials(Chunks.Count(length), sum);
    }

    [MethodImpl(Simd.Hot)]
    public void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums)
    {
        int chunks = Chunks.Count(rows.Values.Length);
        long work = Costs.Logarithm * rows.Values.Length;
        fixed (double* chunkSums = Partials(chunks * RobustSums.Count))
        {
            if (team.IsWide)
                team.Run(new RobustLossJob<Wide<double>>(rows, parameters, chunkSums), chunks, work);
            else
                team.Run(new RobustLossJob<Narrow<double>>(rows, parameters, chunkSums), chunks, work);
        }

        AddPartials(chunks, sums);
    }

    [MethodImpl(Simd.Hot)]
    public void CircuitLoss(in CircuitRows rows, in CircuitParameters parameters, DeviceVector sums)
    {
        int chunks = Simd.Blocks(rows.Circuits, Chunks.Circuits);
        long work = Costs.Logarithm * rows.Values.Length;
        fixed (double* chunkSums = Partials(chunks * RobustSums.Count))
        {
            if (team.IsWide)
                team.Run(new CircuitLossJob<Wide<double>>(rows, parameters, chunkSums), chunks, work);
            else
                team.Run(new CircuitLossJob<Narrow<double>>(rows, parameters, chunkSums), chunks, work);
        }

        AddPartials(chunks, sums);
    }

    public void Eigen(in DeviceMatrix matrix, DeviceVector values, in DeviceMatrix vectors)
    {
        int order = matrix.Rows;
        if (!matrix.Buffer.IsSingle)
        {
            eigensolver.Decompose(team, order, AsSpan(matrix.Entries), AsSpan(values), AsSpan(vectors.Entries));
            return;
        }

        int length = matrix.Entries.Length;
        var room = Widen(matrix.Entries, spare: length + order);
        var found = room.Slice(length, length);
        eigensolver.Decompose(team, order, room[..length], room[^order..], found);
        Write(room[^order..], values);
        Write(found, vectors.Entries);
    }

    public void InvertCholesky(in DeviceMatrix matrix, in DeviceMatrix destination)
    {
        if (team.IsWide && matrix.Rows > Narrow<double>.Lanes)
            CholeskyInverse.Run<Wide<double>>(Matrix(matrix), Matrix(destination));
        else
            CholeskyInverse.Run<Narrow<double>>(Matrix(matrix), Matrix(destination));
    }

    public void Steer(DescentPhase phase, int memory, DeviceVector state) =>
        new DescentSteering<Numbers>(new Numbers(Doubles(state)), memory).Run(phase);

    [MethodImpl(Simd.Hot)]
    public void Repeat(int most, DeviceVector flag, Action body)
    {
        for (int turn = 0; turn < most && *Doubles(flag) > 0; turn++)
            body();
    }

    public IDevice[] Fork(int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(member => new CpuDevice(Math.Max(1, (Width + member) / count), team.IsWide)),
        ];

    public void Dispose()
    {
        team.Dispose();
        pool.Dispose();
    }

    private static Span<double> AsSpan(DeviceVector vector) => CpuBuffer<double>.AsSpan(vector);

    private static RawMatrix<double> Matrix(in DeviceMatrix view) => CpuBuffer<double>.Matrix(view);

    [MethodImpl(Simd.Inline)]
    private IAlgebra For(DeviceBuffer buffer) => buffer.IsSingle ? floats : doubles;

    /// <summary>The numbers as doubles, followed by so many spare places. They last until the next call.</summary>
    private Span<double> Widen(DeviceVector source, int spare)
    {
        if (widened.Length < source.Length + spare)
            widened = new double[source.Length + spare];
        Read(source, widened);
        return widened.AsSpan(0, source.Length + spare);
    }

    [MethodImpl(Simd.Hot)]
    private void Map(Function function, double* source, double* destination, int length) =>
        team.Run(new MapJob(function, source, destination, length), Chunks.Count(length), Costs.SquareRoot * length);

    [MethodImpl(Simd.Hot)]
    private void RunMagnitudes(
        in RawMatrix<double> source,
        double* weights,
        double parameter,
        double* result,
        double* sums
    )
    {
        int chunks = Simd.Blocks(source.Rows, Chunks.Rows);
        long work = Costs.SquareRoot * source.Plane;
        if (team.IsWide)
            team.Run(new MagnitudeJob<Wide<double>>(source, weights, parameter, result, sums), chunks, work);
        else
            team.Run(new MagnitudeJob<Narrow<double>>(source, weights, parameter, result, sums), chunks, work);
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
