namespace Qpt.Kernels;

/// <summary>The projection of a Hermitian matrix onto the positive semidefinite cone.</summary>
/// <remarks>
/// The matrices of an iteration change slowly and have few positive eigenvalues. <see cref="Track"/> therefore keeps
/// the leading eigenvectors, and improves them by one Rayleigh-Ritz step on the span of themselves and their residuals.
/// </remarks>
internal sealed class PositiveProjector
{
    /// <summary>Vectors kept beyond the positive ones, so that an eigenvalue is seen before it crosses zero.</summary>
    private const int Margin = 4;

    /// <summary>Below this order a full decomposition costs no more than a tracking step.</summary>
    private const int SmallestTrackedOrder = 64;

    /// <summary>
    /// A residual this far below the largest, in squared norm, cannot be made orthogonal in double precision.
    /// </summary>
    private const double NegligibleResidual = 1e-10;

    private readonly IDevice device;
    private readonly int order;
    private readonly int widest;
    private readonly DeviceMatrix vectors;
    private readonly DeviceMatrix basis;
    private readonly DeviceMatrix images;
    private readonly DeviceVector values;
    private readonly DeviceVector factor;
    private readonly DeviceVector small;
    private readonly DeviceVector smallVectors;
    private readonly double[] hostValues;
    private readonly double[] diagonal;
    private int tracked;

    public PositiveProjector(Workspace workspace, int order)
    {
        device = workspace.Device;
        this.order = order;
        widest = order < SmallestTrackedOrder ? 0 : order / 3;
        vectors = workspace.Complex(order, order);
        values = workspace.Vector(order);
        factor = workspace.Vector(2 * order * order);
        basis = workspace.Complex(order, (2 * widest) + 1);
        images = workspace.Complex(order, (2 * widest) + 1);
        small = workspace.Vector(2 * order * order);
        smallVectors = workspace.Vector((8 * widest * widest) + 1);
        hostValues = new double[order];
        diagonal = new double[order];
    }

    /// <summary>The number of positive eigenvalues in the last projection.</summary>
    public int Rank { get; private set; }

    public double LargestEigenvalue => hostValues[0];

    /// <summary>The F for which the last projection is F·Fᴴ; one column of zeros if its rank is zero.</summary>
    public DeviceMatrix Factor => factor.AsComplex(order, Math.Max(Rank, 1));

    /// <summary>The exact projection. The destination may be the matrix.</summary>
    public void Project(in DeviceMatrix matrix, in DeviceMatrix destination)
    {
        device.Eigen(matrix, values, vectors);
        Finish(order, destination);
    }

    /// <summary>A positive matrix that approaches the projection as the calls' matrices settle.</summary>
    public void Track(in DeviceMatrix matrix, in DeviceMatrix destination)
    {
        if (tracked == 0)
        {
            Project(matrix, destination);
            return;
        }

        int width = tracked + ExtendBasis(matrix);
        DeviceMatrix reduced = small.AsComplex(width, width);
        DeviceMatrix ritz = smallVectors.AsComplex(width, width);
        device.Multiply(basis.ColumnRange(0, width).Adjoint, images.ColumnRange(0, width), reduced);
        device.Eigen(reduced, values.Slice(0, width), ritz);
        int kept = Math.Min(width, tracked + Margin);
        device.Multiply(basis.ColumnRange(0, width), ritz.ColumnRange(0, kept), vectors.ColumnRange(0, kept));
        Finish(kept, destination);
    }

    /// <summary>
    /// Fills the basis with the tracked vectors and their orthonormal residuals; returns how many of those there are.
    /// </summary>
    private int ExtendBasis(in DeviceMatrix matrix)
    {
        DeviceMatrix known = basis.ColumnRange(0, tracked);
        DeviceMatrix knownImages = images.ColumnRange(0, tracked);
        DeviceMatrix square = small.AsComplex(tracked, tracked);
        DeviceMatrix residuals = factor.AsComplex(order, tracked);
        DeviceMatrix axes = smallVectors.AsComplex(tracked, tracked);
        DeviceMatrix source = vectors.ColumnRange(0, tracked);

        // One Newton-Schulz step keeps rounding errors from building up in the orthogonality.
        diagonal.AsSpan(0, tracked).Fill(1);
        device.ScaleColumns(source, diagonal, values, known);
        device.Multiply(source.Adjoint, source, square);
        device.Multiply(-0.5, source, square, 1.5, known);

        device.Multiply(matrix, known, knownImages);
        device.ScaleColumns(knownImages, diagonal, values, residuals);
        for (int pass = 0; pass < 2; pass++)
        {
            device.Multiply(known.Adjoint, residuals, square);
            device.Multiply(-1, known, square, 1, residuals);
        }

        device.Multiply(residuals.Adjoint, residuals, square);
        device.Eigen(square, values.Slice(0, tracked), axes);
        device.Read(values.Slice(0, tracked), hostValues);
        int count = 0;
        for (; count < tracked && hostValues[count] > NegligibleResidual * hostValues[0]; count++)
            diagonal[count] = 1 / Math.Sqrt(hostValues[count]);
        if (count == 0)
            return 0;

        device.ScaleColumns(axes.ColumnRange(0, count), diagonal, values, square.ColumnRange(0, count));
        device.Multiply(residuals, square.ColumnRange(0, count), basis.ColumnRange(tracked, count));
        device.Multiply(matrix, basis.ColumnRange(tracked, count), images.ColumnRange(tracked, count));
        return count;
    }

    private void Finish(int available, in DeviceMatrix destination)
    {
        device.Read(values.Slice(0, available), hostValues);
        diagonal[0] = 0;
        for (Rank = 0; Rank < available && hostValues[Rank] > 0; Rank++)
            diagonal[Rank] = Math.Sqrt(hostValues[Rank]);
        tracked = Rank + Margin <= widest && Rank < available ? Math.Min(Rank + Margin, available) : 0;
        device.ScaleColumns(vectors.ColumnRange(0, Factor.Columns), diagonal, values, Factor);
        device.Multiply(Factor, Factor.Adjoint, destination);
    }
}
