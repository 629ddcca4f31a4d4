namespace Qpt.GateModels;

/// <summary>Trace-preserving maps of one rank, as a function of an unconstrained step from an anchor.</summary>
internal sealed class KrausModel
{
    private readonly IDevice device;
    private readonly INormalizer normalizer;
    private readonly KroneckerProduct preconditioner;
    private readonly DeviceMatrix anchor;
    private readonly DeviceMatrix raw;
    private readonly DeviceMatrix columnScales;
    private readonly DeviceMatrix multiplier;

    public KrausModel(Workspace workspace, Whitening whitening, INormalizer normalizer, int rank)
    {
        int inputs = whitening.Input.Rows;
        int order = inputs * whitening.Output.Rows;
        device = workspace.Device;
        this.normalizer = normalizer;
        multiplier = workspace.Complex(inputs, inputs);
        anchor = workspace.Complex(order, rank);
        raw = workspace.Complex(order, rank);
        Factor = workspace.Complex(order, rank);
        Gradient = workspace.Complex(order, rank);
        columnScales = workspace.Complex(rank, rank);
        preconditioner = new KroneckerProduct(
            workspace,
            [whitening.Input, whitening.Output, columnScales.Transposed],
            order * rank
        );
    }

    /// <summary>The factor V of the Choi matrix at the last step.</summary>
    public DeviceMatrix Factor { get; }

    /// <summary>Where the caller puts the gradient in <see cref="Factor"/>.</summary>
    public DeviceMatrix Gradient { get; }

    /// <inheritdoc cref="INormalizer.Fault"/>
    public DeviceVector Fault => normalizer.Fault;

    public int Rank => Factor.Columns;

    /// <summary>The number of real unknowns in a step.</summary>
    public int Length => Factor.Entries.Length;

    /// <summary>The same map with its columns orthogonal and heaviest first, and their weights.</summary>
    /// <param name="columns">A factor.</param>
    /// <param name="hidden">The number of last columns that must not mix with the others.</param>
    public static (HostMatrix Columns, double[] Weights) Ordered(HostMatrix columns, int hidden)
    {
        int mixed = columns.Columns - hidden;
        var seen = columns.LeadingColumns(mixed);
        var unseen = columns.ColumnRange(mixed, hidden);
        var (weights, axes) = HostMatrix.Product(seen, true, seen, false).Eigen();
        return (
            (seen * axes).Beside(unseen),
            [.. weights, .. Enumerable.Range(0, hidden).Select(k => unseen.ColumnRange(k, 1).SquaredNorm())]
        );
    }

    /// <summary>
    /// Makes a step of zero give these columns, once they are <see cref="Ordered"/>; returns their weights.
    /// </summary>
    /// <param name="columns">A trace-preserving factor.</param>
    /// <param name="damping">
    /// A light column has little curvature, so its gradient is divided by its weight plus this.
    /// </param>
    /// <param name="hidden">The number of last columns that must not mix with the others.</param>
    public double[] Anchor(HostMatrix columns, double damping, int hidden = 0)
    {
        var (ordered, weights) = Ordered(columns, hidden);
        device.Write(ordered.Data, anchor.Entries);

        var scales = new HostMatrix(Rank, Rank);
        for (int k = 0; k < Rank; k++)
            scales[k, k] = (1 + damping) / (Math.Max(weights[k], 0) + damping);
        device.Write(scales.Data, columnScales.Entries);
        return weights;
    }

    /// <summary>Sets <see cref="Factor"/>, and <see cref="Fault"/> if the step is too long to normalise.</summary>
    public void Step(DeviceVector step)
    {
        device.Combine(1, anchor.Entries, 1, step, raw.Entries);
        normalizer.Normalize(raw, Factor);
    }

    /// <summary>Carries <see cref="Gradient"/> back to the step.</summary>
    public void PullBack(DeviceVector stepGradient) =>
        normalizer.PullBack(raw, Factor, Gradient, stepGradient.AsComplex(raw.Rows, Rank));

    /// <summary>Turns a gradient in the step into a direction that suits the curvature.</summary>
    public void Precondition(DeviceVector gradient, DeviceVector direction) =>
        preconditioner.Apply(gradient, direction);

    /// <summary>
    /// The Hermitian Λ for which the <see cref="Gradient"/> at the factor V is nearest to 2(Λ ⊗ I)·V.
    /// </summary>
    public HostMatrix Multiplier()
    {
        int inputs = multiplier.Rows;
        device.Multiply(inputs / 2.0, Gradient.WithRows(inputs), Factor.WithRows(inputs).Adjoint, 0, multiplier);
        return device.ToHost(multiplier);
    }
}
