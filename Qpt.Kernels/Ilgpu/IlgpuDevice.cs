using static Qpt.Kernels.Ilgpu.KernelQueue;

namespace Qpt.Kernels.Ilgpu;

/// <summary>The device operations as ILGPU kernels, in double precision.</summary>
internal sealed class IlgpuDevice : IDevice
{
    /// <summary>A product is not split into sums shorter than this.</summary>
    private const int ShortestSum = 16;

    private readonly SharedAccelerator accelerator;
    private readonly int width;
    private readonly BufferPool pool = new();
    private readonly Workspace scratch;
    private readonly KernelQueue queue;
    private readonly KernelEigensolver eigensolver;

    /// <param name="accelerator">Where to run.</param>
    /// <param name="width">The number of work items that fills it.</param>
    public IlgpuDevice(SharedAccelerator accelerator, int width)
    {
        this.accelerator = accelerator;
        this.width = width;
        scratch = new Workspace(this);
        queue = new KernelQueue(accelerator, scratch);
        eigensolver = new KernelEigensolver(this, queue, scratch);
    }

    public long Launches => queue.Launches;

    public DeviceBuffer Allocate(int length)
    {
        var buffer = pool.Take(length) ?? accelerator.Allocate<double>(length);
        queue.Launch(length, new ClearKernel(View(new DeviceVector(buffer, 0, length))));
        return buffer;
    }

    public void Release(DeviceVector allocated) => pool.Return(allocated.Buffer, allocated.Length);

    public DeviceBuffer Upload(ReadOnlySpan<int> indices)
    {
        var buffer = accelerator.Allocate<int>(indices.Length);
        accelerator.Write(indices, buffer.View, 0);
        return buffer;
    }

    public void Write(ReadOnlySpan<double> source, DeviceVector destination) =>
        accelerator.Write(source, ((AcceleratorBuffer<double>)destination.Buffer).View, destination.Offset);

    public void Read(DeviceVector source, Span<double> destination) =>
        accelerator.Read(
            ((AcceleratorBuffer<double>)source.Buffer).View.SubView(source.Offset, source.Length),
            destination[..source.Length]
        );

    public void Combine(
        double a,
        DeviceVector x,
        double b,
        DeviceVector y,
        double c,
        DeviceVector z,
        DeviceVector destination
    ) => queue.Launch(destination.Length, new CombineKernel(a, View(x), b, View(y), c, View(z), View(destination)));

    public void MultiplyEntries(double scale, DeviceVector x, DeviceVector y, double keep, DeviceVector destination) =>
        queue.Launch(destination.Length, new MultiplyEntriesKernel(scale, View(x), View(y), keep, View(destination)));

    public void Map(Function function, DeviceVector source, DeviceVector destination) =>
        queue.Launch(destination.Length, new MapKernel((int)function, View(source), View(destination)));

    public void CopyIfBelow(DeviceVector test, double limit, DeviceVector source, DeviceVector destination) =>
        queue.Launch(destination.Length, new CopyIfBelowKernel(View(test), limit, View(source), View(destination)));

    public void ScaleColumns(in DeviceMatrix source, DeviceVector scales, in DeviceMatrix destination) =>
        queue.Launch(
            source.Rows * source.Columns,
            new ScaleColumnsKernel(View(source), View(scales), source.Columns, View(destination))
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
        int rows = destination.Rows;
        int columns = destination.Columns;
        int slabLength = (left.IsComplex ? 2 : 1) * rows * columns;
        bool isThin = !left.IsComplex && (rows == 1 || columns == 1);
        var (down, across) = isThin
            ? (rows, columns)
            : (left.IsComplex ? (rows + 1) / 2 : (rows + 3) / 4, (columns + 3) / 4);

        // A small result with long sums would leave the device idle, so the sums are split too.
        int splits = Math.Max(1, Math.Min(width / (down * across), left.Columns / ShortestSum));
        var shape = new ProductShape(rows, columns, left.Columns, down, across, splits);
        var final = new ProductTarget(
            View(new DeviceVector(destination.Buffer, destination.Offset, 0)),
            destination.RowStride,
            destination.Plane,
            0,
            scale,
            keep
        );
        var slabs = splits > 1 ? queue.Terms(splits * slabLength) : default;
        var target = splits > 1 ? new ProductTarget(View(slabs), columns, rows * columns, slabLength, 1, 0) : final;
        if (left.IsComplex && right is { ColumnStride: 1, IsConjugated: false } && columns % 4 == 0)
            queue.Launch(
                down * across * splits,
                new PackedProductKernel(
                    View(left),
                    View(new DeviceVector(right.Buffer, right.Offset, 0)),
                    right.RowStride,
                    right.Plane,
                    shape,
                    target
                )
            );
        else if (left.IsComplex)
            queue.Launch(down * across * splits, new ComplexProductKernel(View(left), View(right), shape, target));
        else if (isThin)
            queue.Launch(down * across * splits, new ThinProductKernel(View(left), View(right), shape, target));
        else
            queue.Launch(down * across * splits, new RealProductKernel(View(left), View(right), shape, target));

        if (splits > 1)
        {
            slabs = queue.Fold(slabs, slabLength);
            queue.Launch(
                slabLength,
                new JoinProductKernel(View(slabs), slabs.Length / slabLength, slabLength, rows, columns, final)
            );
        }
    }

    public void Multiply(DeviceSparseMatrix matrix, DeviceVector source, int width, DeviceVector destination) =>
        queue.Launch(
            matrix.Rows * width,
            new SparseProductKernel(
                Indices(matrix.Starts),
                Indices(matrix.Indices),
                View(matrix.Values),
                View(source),
                width,
                View(destination)
            )
        );

    public void Shrink(in DeviceMatrix source, DeviceVector weights, double threshold, in DeviceMatrix destination) =>
        queue.Launch(
            source.Rows * source.Columns,
            new ShrinkKernel(View(source), View(weights), threshold, source.Columns, View(destination))
        );

    public void SmoothSigns(in DeviceMatrix matrix, DeviceVector weights, double smoothing, DeviceVector sum)
    {
        var terms = queue.Terms(matrix.Rows * matrix.Columns);
        queue.Launch(
            terms.Length,
            new SmoothSignsKernel(View(matrix), View(weights), smoothing, matrix.Columns, View(terms))
        );
        queue.Sum(terms, sum);
    }

    public void Huber(DeviceVector residuals, double threshold, DeviceVector slopes, DeviceVector sum)
    {
        var terms = queue.Terms(residuals.Length);
        queue.Launch(terms.Length, new HuberKernel(View(residuals), threshold, View(slopes), View(terms)));
        queue.Sum(terms, sum);
    }

    public void RobustLoss(in RobustRows rows, in RobustParameters parameters, DeviceVector sums)
    {
        var terms = queue.Terms(rows.Values.Length * RobustSums.Count);
        queue.Launch(
            rows.Values.Length,
            new RobustLossKernel(
                View(rows.Means),
                View(rows.Values),
                View(rows.Shots),
                View(rows.Floors),
                View(rows.Slopes),
                View(rows.OutlierProbabilities),
                parameters,
                View(terms)
            )
        );
        queue.Sum(terms, sums);
    }

    public void CircuitLoss(in CircuitRows rows, in CircuitParameters parameters, DeviceVector sums)
    {
        var terms = queue.Terms(rows.Circuits * RobustSums.Count);
        queue.Launch(
            rows.Circuits,
            new CircuitLossKernel(
                rows.Circuits,
                rows.Outcomes,
                View(rows.Means),
                View(rows.Values),
                View(rows.Shots),
                View(rows.LogOdds),
                View(rows.Slopes),
                View(rows.OutlierProbabilities),
                parameters,
                View(terms)
            )
        );
        queue.Sum(terms, sums);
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
        MatrixView table = View(outputs.AsComplex(rows.Preparations * dimension, rank));
        MatrixView byRow = View(amplitudes.AsComplex(rows.Count, rank));
        queue.Launch(
            rows.Count * rank,
            new AmplitudeKernel(
                Indices(rows.PreparationOfRow),
                Indices(rows.BraOfRow),
                View(rows.Bras),
                dimension,
                rank,
                table,
                byRow
            )
        );
        queue.Launch(rows.Count, new ProbabilityKernel(byRow, rank, View(probabilities)));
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
        queue.Launch(
            lines * rank,
            new AmplitudeGradientKernel(
                Indices(rows.Starts),
                Indices(rows.BraOfRow),
                View(rows.Bras),
                dimension,
                rank,
                View(slopes),
                View(amplitudes.AsComplex(rows.Count, rank)),
                View(gradient.AsComplex(lines, rank))
            )
        );
    }

    public void Eigen(in DeviceMatrix matrix, DeviceVector values, in DeviceMatrix vectors) =>
        eigensolver.Decompose(matrix, values, vectors);

    public void SmallestEigenvalue(in DeviceMatrix matrix, DeviceVector value) =>
        eigensolver.SmallestEigenvalue(matrix, value);

    public void Dispose()
    {
        scratch.Dispose();
        pool.Dispose();
    }
}
