namespace Qpt.Kernels.Cpu;

/// <summary>The CPU's linear algebra in one precision. Each operation picks its width of vector.</summary>
internal sealed unsafe class CpuAlgebra<T>(WorkerTeam team) : IAlgebra
    where T : unmanaged, INumber<T>
{
    /// <summary>A product on wide vectors, unless its rows are too short to fill them.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Multiply(
        WorkerTeam team,
        double scale,
        in RawMatrix<T> left,
        in RawMatrix<T> right,
        double keep,
        in RawMatrix<T> destination
    )
    {
        int length = left.Plane == 0 && right.Columns == 1 ? left.Columns : right.Columns;
        if (team.IsWide && RowProducts<Wide<T>, T>.Suits(left, right))
            RowProducts<Wide<T>, T>.Run(team, scale, left, right, keep, destination);
        else if (RowProducts<Narrow<T>, T>.Suits(left, right))
            RowProducts<Narrow<T>, T>.Run(team, scale, left, right, keep, destination);
        else if (team.IsWide && length > (left.Plane == 0 ? Wide<T>.Lanes : Narrow<T>.Lanes))
            MatrixProduct<Wide<T>, T>.Run(team, scale, left, right, keep, destination);
        else
            MatrixProduct<Narrow<T>, T>.Run(team, scale, left, right, keep, destination);
    }

    public void Fill(double value, DeviceVector destination) =>
        CpuBuffer<T>.AsSpan(destination).Fill(Simd.Round<T>(value));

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
        T* target = At(destination);
        if (team.IsWide)
            team.Stream(new CombineJob<Wide<T>, T>(a, At(x), b, At(y), c, At(z), target, length), length);
        else
            team.Stream(new CombineJob<Narrow<T>, T>(a, At(x), b, At(y), c, At(z), target, length), length);
    }

    [MethodImpl(Simd.Hot)]
    public void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination)
    {
        int length = destination.Length;
        T* target = At(destination);
        if (team.IsWide)
            team.Stream(new MultiplyEntriesJob<Wide<T>, T>(scale, At(x), At(y), keep, target, length), length);
        else
            team.Stream(new MultiplyEntriesJob<Narrow<T>, T>(scale, At(x), At(y), keep, target, length), length);
    }

    public void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination)
    {
        if (*At(test) < Simd.Round<T>(limit))
            CpuBuffer<T>.AsSpan(source).CopyTo(CpuBuffer<T>.AsSpan(destination));
    }

    [MethodImpl(Simd.Hot)]
    public void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination)
    {
        var from = Matrix(source);
        var to = Matrix(destination);
        T* factors = At(scales);
        for (int column = 0; column < from.Columns; column += Narrow<T>.Lanes)
        {
            int count = from.Columns - column;
            var factor = Narrow<T>.Load(factors + column, count);
            for (int row = 0; row < from.Rows; row++)
            {
                T* entry = from.At(row, column);
                T* target = to.At(row, column);
                (factor * Narrow<T>.Load(entry, count)).Store(target, count);
                (factor * Narrow<T>.Load(entry + from.Plane, count)).Store(target + to.Plane, count);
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
        if (team.IsWide && width > Narrow<T>.Lanes)
            new SparseProductJob<Wide<T>, T>(matrix, At(source), width, keep, At(destination)).RunOn(team);
        else
            new SparseProductJob<Narrow<T>, T>(matrix, At(source), width, keep, At(destination)).RunOn(team);
    }

    [MethodImpl(Simd.Hot)]
    public void MultiplyEach(
        int count,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    )
    {
        if (team.IsWide)
            new EachProductJob<Wide<T>, T>(count, Matrix(left), Matrix(right), keep, Matrix(destination)).RunOn(team);
        else
            new EachProductJob<Narrow<T>, T>(count, Matrix(left), Matrix(right), keep, Matrix(destination)).RunOn(team);
    }

    public void Amplitudes(
        in AmplitudeRows rows,
        int rank,
        DeviceVector outputs,
        DeviceVector amplitudes,
        DeviceVector probabilities
    ) => RunAmplitudes(rows, rank, At(outputs), At(amplitudes), At(probabilities), backward: false);

    public void AmplitudeGradient(
        in AmplitudeRows rows,
        int rank,
        DeviceVector slopes,
        DeviceVector amplitudes,
        DeviceVector gradient
    ) => RunAmplitudes(rows, rank, At(gradient), At(amplitudes), At(slopes), backward: true);

    [MethodImpl(Simd.Inline)]
    private static T* At(DeviceVector vector) => CpuBuffer<T>.Pointer(vector);

    [MethodImpl(Simd.Inline)]
    private static RawMatrix<T> Matrix(in DeviceMatrix view) => CpuBuffer<T>.Matrix(view);

    [MethodImpl(Simd.Hot)]
    private void RunAmplitudes(in AmplitudeRows rows, int rank, T* outputs, T* amplitudes, T* perRow, bool backward)
    {
        int chunks = Simd.Blocks(rows.Preparations, Chunks.Preparations);
        long work = 4 * Costs.Gather * rows.Count * rows.TermsPerBra * Simd.Blocks(rank, Wide<T>.Lanes);
        if (rank == 1 && team.IsWide && rows.Bras.Columns % Wide<T>.Lanes == 0)
            team.Run(new RankOneAmplitudeJob<Wide<T>, T>(rows, outputs, amplitudes, perRow, backward), chunks, work);
        else if (rank == 1 && rows.Bras.Columns % Narrow<T>.Lanes == 0)
            team.Run(new RankOneAmplitudeJob<Narrow<T>, T>(rows, outputs, amplitudes, perRow, backward), chunks, work);
        else if (team.IsWide && rank > Narrow<T>.Lanes)
            team.Run(new AmplitudeJob<Wide<T>, T>(rows, rank, outputs, amplitudes, perRow, backward), chunks, work);
        else
            team.Run(new AmplitudeJob<Narrow<T>, T>(rows, rank, outputs, amplitudes, perRow, backward), chunks, work);
    }
}
