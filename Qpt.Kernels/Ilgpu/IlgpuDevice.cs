using System.Runtime.InteropServices;
using static Qpt.Kernels.Ilgpu.ScriptQueue;

namespace Qpt.Kernels.Ilgpu;

/// <summary>
/// The device operations on an accelerator, in double precision. They are recorded, and run when something is read.
/// </summary>
internal sealed class IlgpuDevice : IDevice
{
    /// <summary>
    /// Enough members to give every multiprocessor of a large GPU a few. Each is a thread on the host.
    /// </summary>
    private const int MostMembers = 1024;

    // The floating-point operations of an item decide whether its step is worth a launch of its own.
    private const double EntryCost = 6;
    private const double RootCost = 20;
    private const double LossCost = 250;

    private readonly ScriptQueue queue;
    private readonly Script script;
    private readonly Workspace scratch;
    private readonly KernelSums sums;
    private readonly KernelEigensolver eigensolver;

    public IlgpuDevice(SharedAccelerator accelerator)
        : this(new ScriptQueue(new Lockstep(accelerator)), MostMembers) { }

    private IlgpuDevice(ScriptQueue queue, int width)
    {
        this.queue = queue;
        script = queue.Script;
        Width = width;
        scratch = new Workspace(this);
        sums = new KernelSums(queue, scratch);
        eigensolver = new KernelEigensolver(queue, sums, scratch);
    }

    public int Width { get; }

    public DeviceBuffer Allocate(int length) => queue.Allocate(length);

    public void Release(DeviceVector allocated) => allocated.Buffer.Dispose();

    public DeviceBuffer Upload(ReadOnlySpan<int> indices)
    {
        double[] packed = new double[(indices.Length + 1) / 2];
        indices.CopyTo(MemoryMarshal.Cast<double, int>(packed.AsSpan()));
        var buffer = queue.Allocate(packed.Length);
        script.Write(packed, buffer.Place);
        return buffer;
    }

    public void Write(ReadOnlySpan<double> source, DeviceVector destination) =>
        script.Write(source, Place(destination));

    public void Read(DeviceVector source, Span<double> destination)
    {
        double[] read = new double[source.Length];
        ReadLater(source, read);
        queue.Wait();
        read.CopyTo(destination);
    }

    public void ReadLater(DeviceVector source, double[] destination) =>
        script.Read(Place(source), source.Length, destination);

    public void Fill(double value, DeviceVector destination) =>
        Add(destination.Length, 1, new FillKernel(value, Place(destination)));

    public void CopyToRow(DeviceVector source, DeviceVector row, in DeviceMatrix destination) =>
        Add(
            source.Length,
            1,
            new CopyToRowKernel(Place(source), Place(row), destination.RowStride, Place(destination))
        );

    public void Combine(
        double a,
        DeviceVector x,
        double b,
        DeviceVector y,
        double c,
        DeviceVector z,
        DeviceVector destination
    ) =>
        Add(
            destination.Length,
            EntryCost,
            new CombineKernel(a, b, c, Place(x), Place(y), Place(z), Place(destination))
        );

    public void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination) =>
        Add(
            destination.Length,
            EntryCost,
            new MultiplyEntriesKernel(scale, keep, Place(x), Place(y), Place(destination))
        );

    public void Map(Function function, DeviceVector source, DeviceVector destination) =>
        Add(destination.Length, RootCost, new MapKernel((int)function, Place(source), Place(destination)));

    public void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination) =>
        Add(destination.Length, 1, new CopyIfBelowKernel(limit, Place(test), Place(source), Place(destination)));

    public void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination) =>
        Add(
            source.Rows * source.Columns,
            EntryCost,
            new ScaleColumnsKernel(View(source), Place(scales), source.Columns, View(destination))
        );

    public void Multiply(
        double scale,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    )
    {
        DeviceMatrix.CheckProduct(left, right, destination);
        sums.Multiply(scale, left, right, keep, destination);
    }

    public void Multiply(
        DeviceSparseMatrix matrix,
        DeviceVector source,
        int width,
        double keep,
        DeviceVector destination
    ) =>
        script.Add(
            matrix.Rows * width,
            EntryCost * matrix.Values.Length * width,
            new SparseProductKernel(
                keep,
                Place(matrix.Starts),
                Place(matrix.Indices),
                Place(matrix.Values),
                Place(source),
                width,
                Place(destination)
            )
        );

    public void Shrink(in DeviceMatrix source, DeviceVector weights, double threshold, in DeviceMatrix destination) =>
        Add(
            source.Rows * source.Columns,
            2 * RootCost,
            new ShrinkKernel(threshold, View(source), Place(weights), source.Columns, View(destination))
        );

    public void SmoothSigns(in DeviceMatrix matrix, DeviceVector weights, double smoothing, DeviceVector sum)
    {
        var terms = sums.Terms(matrix.Rows * matrix.Columns);
        Add(
            terms.Length,
            2 * RootCost,
            new SmoothSignsKernel(smoothing, View(matrix), Place(weights), matrix.Columns, Place(terms))
        );
        sums.Sum(terms, sum);
    }

    public void Huber(DeviceVector residuals, double threshold, DeviceVector slopes, DeviceVector sum)
    {
        var terms = sums.Terms(residuals.Length);
        Add(terms.Length, EntryCost, new HuberKernel(threshold, Place(residuals), Place(slopes), Place(terms)));
        sums.Sum(terms, sum);
    }

    public void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums)
    {
        var terms = this.sums.Terms(rows.Values.Length * RobustSums.Count);
        Add(
            rows.Values.Length,
            LossCost,
            new RobustLossKernel(
                Place(rows.Means),
                Place(rows.Values),
                Place(rows.Shots),
                Place(rows.Floors),
                Place(rows.Slopes),
                Place(rows.OutlierProbabilities),
                parameters,
                Place(terms)
            )
        );
        this.sums.Sum(terms, sums);
    }

    public void CircuitLoss(in CircuitRows rows, in CircuitParameters parameters, DeviceVector sums)
    {
        var terms = this.sums.Terms(rows.Circuits * RobustSums.Count);
        Add(
            rows.Circuits,
            LossCost * rows.Outcomes,
            new CircuitLossKernel(
                rows.Circuits,
                rows.Outcomes,
                Place(rows.Means),
                Place(rows.Values),
                Place(rows.Shots),
                Place(rows.LogOdds),
                Place(rows.Slopes),
                Place(rows.OutlierProbabilities),
                parameters,
                Place(terms)
            )
        );
        this.sums.Sum(terms, sums);
    }

    public void Amplitudes(
        in AmplitudeRows rows,
        int rank,
        DeviceVector outputs,
        DeviceVector amplitudes,
        DeviceVector probabilities
    )
    {
        int dimension = rows.Bras.Columns;
        var table = View(rows.FirstOutput(outputs, rank));
        var byRow = View(amplitudes.AsComplex(rows.Count, rank));
        Add(
            rows.Count * rank,
            EntryCost * 4 * rows.TermsPerBra,
            new AmplitudeKernel(
                Place(rows.PreparationOfRow),
                Place(rows.BraOfRow),
                Place(rows.Terms.Starts),
                Place(rows.Terms.Indices),
                Place(rows.Terms.Values),
                dimension,
                rank,
                table,
                byRow
            )
        );
        Add(rows.Count, 4 * rank, new ProbabilityKernel(byRow, rank, Place(probabilities)));
    }

    public void AmplitudeGradient(
        in AmplitudeRows rows,
        int rank,
        DeviceVector slopes,
        DeviceVector amplitudes,
        DeviceVector gradient
    )
    {
        int dimension = rows.Bras.Columns;
        int lines = rows.Preparations * dimension;
        var byRow = View(amplitudes.AsComplex(rows.Count, rank));
        var table = View(rows.FirstOutput(gradient, rank));
        Add(
            lines * rank,
            8.0 * rows.Count / rows.Preparations,
            new AmplitudeGradientKernel(
                Place(rows.Starts),
                Place(rows.BraOfRow),
                View(rows.Bras),
                dimension,
                rank,
                Place(slopes),
                byRow,
                table
            )
        );
    }

    public void Eigen(in DeviceMatrix matrix, DeviceVector values, in DeviceMatrix vectors) =>
        eigensolver.Decompose(matrix, values, vectors);

    public void Steer(DescentPhase phase, int memory, DeviceVector state) =>
        Add(1, 1, new SteerKernel((int)phase, memory, Place(state)));

    public void Repeat(int most, DeviceVector flag, Action body) => queue.Repeat(most, flag, body);

    public IDevice[] Fork(int count) =>
        [.. queue.Fork(count).Select(member => new IlgpuDevice(member, Math.Max(1, Width / count)))];

    public void Dispose()
    {
        scratch.Dispose();
        queue.Close();
    }

    private void Add<TKernel>(int items, double cost, in TKernel kernel)
        where TKernel : unmanaged, IKernel => script.Add(items, items * cost, kernel);
}
