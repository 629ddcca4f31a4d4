using System.Runtime.CompilerServices;
using static Qpt.Kernels.Cpu.CpuBuffer;

namespace Qpt.Kernels.Cpu;

/// <summary>The device operations as SIMD loops on a team of threads. Once warm, they allocate nothing.</summary>
internal sealed unsafe class CpuDevice(int threads) : IDevice
{
    // The time of one entry, in the floating-point operations of a product, decides whether threads are worth it.
    private const long StreamingCost = 10;
    private const long GatherCost = 24;
    private const long SquareRootCost = 50;
    private const long LogarithmCost = 600;

    private readonly WorkerTeam team = new(threads);
    private readonly HermitianEigensolver eigensolver = new();
    private readonly BufferPool pool = new();
    private double[] partials = new double[64];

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
        team.Run(
            new CombineJob(a, Doubles(x), b, Doubles(y), c, Doubles(z), Doubles(destination), length),
            Chunks.Count(length),
            StreamingCost * length
        );
    }

    public void MultiplyEntries(DeviceVector x, DeviceVector y, DeviceVector destination)
    {
        int length = destination.Length;
        team.Run(
            new MultiplyEntriesJob(Doubles(x), Doubles(y), Doubles(destination), length),
            Chunks.Count(length),
            StreamingCost * length
        );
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
        MatrixProduct.Run(team, scale, Matrix(left), Matrix(right), keep, Matrix(destination));
    }

    public void Multiply(DeviceSparseMatrix matrix, DeviceVector source, int width, DeviceVector destination) =>
        team.Run(
            new SparseProductJob(
                matrix.Rows,
                Indices(matrix.Starts),
                Indices(matrix.Indices),
                Doubles(matrix.Values),
                Doubles(source),
                width,
                Doubles(destination)
            ),
            Simd.Blocks(matrix.Rows, SparseProductJob.RowsPerChunk(width)),
            GatherCost * ((long)matrix.Values.Length + matrix.Rows) * Simd.Blocks(width, Simd.Lanes)
        );

    public void Shrink(in DeviceMatrix source, DeviceVector weights, double threshold, in DeviceMatrix destination) =>
        team.Run(
            new MagnitudeJob(Matrix(source), Doubles(weights), threshold, Matrix(destination).Start, null),
            Simd.Blocks(source.Rows, MagnitudeJob.RowsPerChunk),
            SquareRootCost * source.Plane
        );

    public void SmoothSigns(in DeviceMatrix matrix, DeviceVector weights, double smoothing, DeviceVector sum)
    {
        int chunks = Simd.Blocks(matrix.Rows, MagnitudeJob.RowsPerChunk);
        fixed (double* sums = Partials(chunks))
            team.Run(
                new MagnitudeJob(Matrix(matrix), Doubles(weights), smoothing, Matrix(matrix).Start, sums),
                chunks,
                SquareRootCost * matrix.Plane
            );
        AddPartials(chunks, sum);
    }

    public void Huber(DeviceVector residuals, double threshold, DeviceVector slopes, DeviceVector sum)
    {
        int chunks = Chunks.Count(residuals.Length);
        fixed (double* sums = Partials(chunks))
            team.Run(
                new HuberJob(Doubles(residuals), threshold, Doubles(slopes), sums, residuals.Length),
                chunks,
                StreamingCost * residuals.Length
            );
        AddPartials(chunks, sum);
    }

    public void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums)
    {
        int chunks = Chunks.Count(rows.Values.Length);
        fixed (double* chunkSums = Partials(chunks * RobustSums.Count))
            team.Run(new RobustLossJob(rows, parameters, chunkSums), chunks, LogarithmCost * rows.Values.Length);
        AddPartials(chunks, sums);
    }

    public void Amplitudes(
        in AmplitudeRows rows,
        int rank,
        DeviceVector outputs,
        DeviceVector amplitudes,
        DeviceVector probabilities
    ) =>
        RunAmplitudes(
            rows,
            rank,
            new AmplitudeJob(rows, rank, Doubles(outputs), Doubles(amplitudes), Doubles(probabilities), backward: false)
        );

    public void AmplitudeGradient(
        in AmplitudeRows rows,
        int rank,
        DeviceVector slopes,
        DeviceVector amplitudes,
        DeviceVector gradient
    ) =>
        RunAmplitudes(
            rows,
            rank,
            new AmplitudeJob(rows, rank, Doubles(gradient), Doubles(amplitudes), Doubles(slopes), backward: true)
        );

    public void Eigen(in DeviceMatrix matrix, DeviceVector values, in DeviceMatrix vectors) =>
        eigensolver.Decompose(team, matrix.Rows, AsSpan(matrix.Entries), AsSpan(values), AsSpan(vectors.Entries));

    public void SmallestEigenvalue(in DeviceMatrix matrix, DeviceVector value)
    {
        var values = Partials(matrix.Rows);
        eigensolver.Decompose(team, matrix.Rows, AsSpan(matrix.Entries), values, []);
        *Doubles(value) = values[matrix.Rows - 1];
    }

    public void Dispose()
    {
        team.Dispose();
        pool.Dispose();
    }

    private static Span<double> AsSpan(DeviceVector vector) => new(Doubles(vector), vector.Length);

    private void RunAmplitudes(in AmplitudeRows rows, int rank, in AmplitudeJob job) =>
        team.Run(
            job,
            Simd.Blocks(rows.Preparations, AmplitudeJob.PreparationsPerChunk),
            16L * rows.Count * rows.Bras.Columns * rank
        );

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
}
