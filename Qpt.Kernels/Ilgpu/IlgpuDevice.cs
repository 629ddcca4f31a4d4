using System.Runtime.InteropServices;
using static Qpt.Kernels.Ilgpu.ScriptQueue;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The device operations on an accelerator. They are recorded, and run when something is read.</summary>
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

    /// <summary>So many turns of multiply-adds fit well within the longest launch.</summary>
    private const int TurnsOfGroup = 1 << 19;

    private readonly ScriptQueue queue;
    private readonly Script script;
    private readonly Tools doubles;
    private readonly Tools floats;
    private DeviceVector staging;

    public IlgpuDevice(SharedAccelerator accelerator, LaunchShape? shape = null)
        : this(new ScriptQueue(new Lockstep(accelerator, shape ?? accelerator.Shape)), MostMembers) { }

    private IlgpuDevice(ScriptQueue queue, int width)
    {
        this.queue = queue;
        script = queue.Script;
        Width = width;
        var scratch = new Workspace(this);
        doubles = new Tools(queue, scratch, flags: scratch);
        floats = new Tools(queue, new Workspace(this, Precision.Single), flags: scratch);
    }

    public int Width { get; }

    /// <summary>What this queue and its forks have had the accelerator do.</summary>
    public Traffic Traffic => queue.Traffic;

    public DeviceBuffer Allocate(int length, Precision precision) => queue.Allocate(length, precision);

    public void Release(DeviceVector allocated) => allocated.Buffer.Dispose();

    public DeviceBuffer Upload(ReadOnlySpan<int> indices)
    {
        double[] packed = new double[(indices.Length + 1) / 2];
        indices.CopyTo(MemoryMarshal.Cast<double, int>(packed.AsSpan()));
        var buffer = queue.Allocate(packed.Length, Precision.Double);
        script.Write(packed, buffer.Place);
        return buffer;
    }

    public void Write(ReadOnlySpan<double> source, DeviceVector destination)
    {
        var target = destination.Buffer.IsSingle ? doubles.Scratch.Grow(ref staging, source.Length) : destination;
        script.Write(source, Place(target));
        if (destination.Buffer.IsSingle)
            Convert(target, destination);
    }

    public void Read(DeviceVector source, Span<double> destination)
    {
        double[] read = new double[source.Length];
        ReadLater(source, read);
        queue.Wait();
        read.CopyTo(destination);
    }

    public void ReadLater(DeviceVector source, double[] destination)
    {
        var origin = source.Buffer.IsSingle ? doubles.Scratch.Grow(ref staging, source.Length) : source;
        if (source.Buffer.IsSingle)
            Convert(source, origin);
        script.Read(Place(origin), source.Length, destination);
    }

    public void Convert(DeviceVector source, DeviceVector destination)
    {
        if (source.Buffer.Precision == destination.Buffer.Precision)
            throw new ArgumentException("The precisions must differ.", nameof(destination));
        Add(source.Length, 1, new ConvertKernel(Place(source), Place(destination), source.Buffer.IsSingle ? 1 : 0));
    }

    public void Fill(double value, DeviceVector destination) =>
        Add(destination.Buffer, destination.Length, 1, new FillKernel(value, Place(destination)));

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
            destination.Buffer,
            destination.Length,
            EntryCost,
            new CombineKernel(a, b, c, Place(x), Place(y), Place(z), Place(destination))
        );

    public void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination) =>
        Add(
            destination.Buffer,
            destination.Length,
            EntryCost,
            new MultiplyEntriesKernel(scale, keep, Place(x), Place(y), Place(destination))
        );

    public void Map(Function function, DeviceVector source, DeviceVector destination) =>
        Add(
            destination.Buffer,
            destination.Length,
            RootCost,
            new MapKernel((int)function, Place(source), Place(destination))
        );

    public void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination) =>
        Add(
            destination.Buffer,
            destination.Length,
            1,
            new CopyIfBelowKernel(limit, Place(test), Place(source), Place(destination))
        );

    public void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination) =>
        Add(
            destination.Buffer,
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
        For(destination.Buffer).Sums.Multiply(scale, left, right, keep, destination);
    }

    public void Multiply(
        DeviceSparseMatrix matrix,
        DeviceVector source,
        int width,
        double keep,
        DeviceVector destination
    ) => For(destination.Buffer).Sums.Multiply(matrix, source, width, keep, destination);

    public void MultiplyEach(
        int count,
        in DeviceMatrix left,
        in DeviceMatrix right,
        double keep,
        in DeviceMatrix destination
    ) =>
        Add(
            destination.Buffer,
            count * destination.Rows * destination.Columns,
            2.0 * left.Columns,
            new EachProductKernel(keep, View(left), View(right), View(destination), count, right.Columns, left.Columns)
        );

    public void Shrink(in DeviceMatrix source, DeviceVector weights, double threshold, in DeviceMatrix destination) =>
        Add(
            source.Rows * source.Columns,
            2 * RootCost,
            new ShrinkKernel(threshold, View(source), Place(weights), source.Columns, View(destination))
        );

    public void SmoothSigns(in DeviceMatrix matrix, DeviceVector weights, double smoothing, DeviceVector sum)
    {
        var terms = doubles.Sums.Terms(matrix.Rows * matrix.Columns);
        Add(
            terms.Length,
            2 * RootCost,
            new SmoothSignsKernel(smoothing, View(matrix), Place(weights), matrix.Columns, Place(terms))
        );
        doubles.Sums.Sum(terms, sum);
    }

    public void Huber(DeviceVector residuals, double threshold, DeviceVector slopes, DeviceVector sum)
    {
        var terms = doubles.Sums.Terms(residuals.Length);
        Add(terms.Length, EntryCost, new HuberKernel(threshold, Place(residuals), Place(slopes), Place(terms)));
        doubles.Sums.Sum(terms, sum);
    }

    public void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums)
    {
        var terms = doubles.Sums.Terms(rows.Values.Length * RobustSums.Count);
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
        doubles.Sums.Sum(terms, sums);
    }

    public void CircuitLoss(in CircuitRows rows, in CircuitParameters parameters, DeviceVector sums)
    {
        var terms = doubles.Sums.Terms(rows.Circuits * RobustSums.Count);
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
        doubles.Sums.Sum(terms, sums);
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
            outputs.Buffer,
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
        Add(outputs.Buffer, rows.Count, 4 * rank, new ProbabilityKernel(byRow, rank, Place(probabilities)));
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
            gradient.Buffer,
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
        For(matrix.Buffer).Eigensolver.Decompose(matrix, values, vectors);

    public void InvertCholesky(in DeviceMatrix matrix, in DeviceMatrix destination)
    {
        int order = matrix.Rows;
        var rest = doubles.Sums.Terms(matrix.Entries.Length).AsComplex(order, order);
        this.Copy(matrix.Entries, rest.Entries);
        for (int pivot = 0; pivot < order - 1; pivot++)
        {
            var step = new EliminationKernel(View(matrix), View(rest), View(destination), order, pivot);
            Add((order - 1 - pivot) * order, RootCost, step);
        }

        Add(order * order, RootCost, new PivotScalingKernel(View(matrix), View(rest), View(destination), order));
    }

    public void Steer(DescentPhase phase, int memory, DeviceVector state) =>
        Add(1, 1, new SteerKernel((int)phase, memory, Place(state)));

    public void Repeat(int most, DeviceVector flag, Action body) => queue.Repeat(most, flag, body);

    /// <summary>Keeps every thread busy with arithmetic on zeros; returns the operations.</summary>
    public double Spin(Workspace workspace)
    {
        int turns = TurnsOfGroup / queue.Shape.GroupSize;
        var zeros = workspace.Vector(queue.Shape.GroupSize * queue.Shape.Groups);
        double cost = (double)turns * MultiplyAddsKernel.OperationsPerTurn;
        Add(zeros.Buffer, zeros.Length, cost, new MultiplyAddsKernel(Place(zeros), turns));
        return cost * zeros.Length;
    }

    public IDevice[] Fork(int count) =>
        [.. queue.Fork(count).Select(member => new IlgpuDevice(member, Math.Max(1, Width / count)))];

    public void Dispose()
    {
        doubles.Scratch.Dispose();
        floats.Scratch.Dispose();
        queue.Close();
    }

    private void Add<TKernel>(int items, double cost, in TKernel kernel)
        where TKernel : unmanaged, IKernel => script.Add(items, items * cost, kernel);

    /// <summary>The kernel computes in the precision of the operand.</summary>
    private void Add<TKernel>(DeviceBuffer operand, int items, double cost, in TKernel kernel)
        where TKernel : unmanaged, IRealKernel => script.Add(operand.Precision, items, items * cost, kernel);

    private Tools For(DeviceBuffer operand) => operand.IsSingle ? floats : doubles;

    /// <summary>The operations that need scratch memory, in one precision.</summary>
    private sealed class Tools
    {
        public Tools(ScriptQueue queue, Workspace scratch, Workspace flags)
        {
            Scratch = scratch;
            Sums = new KernelSums(queue, scratch);
            Eigensolver = new KernelEigensolver(queue, Sums, scratch, flags);
        }

        public Workspace Scratch { get; }

        public KernelSums Sums { get; }

        public KernelEigensolver Eigensolver { get; }
    }
}
