using Qpt.Kernels;

namespace Qpt.Models;

/// <summary>
/// Trace-preserving maps of one rank, as a function of an unconstrained, preconditioned step from an anchor.
/// </summary>
internal sealed class KrausModel
{
    private readonly IDevice device;
    private readonly TraceNormalizer normalizer;
    private readonly KroneckerProduct preconditioner;
    private readonly DeviceMatrix anchor;
    private readonly DeviceMatrix raw;
    private readonly DeviceMatrix scratch;
    private readonly DeviceMatrix columnScales;

    public KrausModel(Workspace workspace, Whitening whitening, int rank)
    {
        int inputs = whitening.Input.Rows;
        int order = inputs * whitening.Output.Rows;
        device = workspace.Device;
        normalizer = new TraceNormalizer(workspace, inputs);
        anchor = workspace.Complex(order, rank);
        raw = workspace.Complex(order, rank);
        scratch = workspace.Complex(order, rank);
        Factor = workspace.Complex(order, rank);
        Gradient = workspace.Complex(order, rank);
        columnScales = workspace.Complex(rank, rank);
        preconditioner = new KroneckerProduct(
            workspace,
            [whitening.Input, whitening.Output, columnScales],
            order * rank
        );
    }

    /// <summary>The factor V of the Choi matrix at the last step.</summary>
    public DeviceMatrix Factor { get; }

    /// <summary>Where the caller puts the gradient in <see cref="Factor"/>.</summary>
    public DeviceMatrix Gradient { get; }

    public int Rank => Factor.Columns;

    /// <summary>The number of real unknowns in a step.</summary>
    public int Length => Factor.Entries.Length;

    /// <summary>
    /// Makes <see cref="Factor"/> the anchor, with its columns orthogonal and heaviest first; returns their weights.
    /// </summary>
    /// <param name="damping">
    /// A light column has little curvature, so its steps are scaled by (weight + damping)^(−1/2).
    /// </param>
    /// <param name="hidden">The number of last columns that must not mix with the others.</param>
    public double[] Anchor(double damping, int hidden = 0)
    {
        device.Multiply(Factor.Adjoint, Factor, columnScales);
        var gram = device.ToHost(columnScales);
        int mixed = Rank - hidden;
        var (leading, axes) = HostMatrix.Create(mixed, mixed, (a, b) => gram[a, b]).Eigen();
        double[] weights = [.. leading, .. Enumerable.Range(mixed, hidden).Select(k => gram[k, k].Real)];
        device.Write(
            HostMatrix
                .Create(Rank, Rank, (a, b) => a < mixed && b < mixed ? axes[a, b]
                    : a == b ? 1
                    : 0)
                .Data,
            columnScales.Entries
        );
        device.Multiply(Factor, columnScales, anchor);
        device.Copy(anchor.Entries, Factor.Entries);
        var scales = new HostMatrix(Rank, Rank);
        for (int k = 0; k < Rank; k++)
            scales[k, k] = Math.Sqrt((1 + damping) / (Math.Max(weights[k], 0) + damping));
        device.Write(scales.Data, columnScales.Entries);
        return weights;
    }

    /// <summary>Sets <see cref="Factor"/>; returns false if the step is too long to normalise.</summary>
    public bool TryStep(DeviceVector step)
    {
        preconditioner.Apply(step, raw.Entries);
        device.Combine(1, anchor.Entries, 1, raw.Entries, raw.Entries);
        return normalizer.TryNormalize(raw, Factor);
    }

    /// <summary>Carries <see cref="Gradient"/> back to the step.</summary>
    public void PullBack(DeviceVector stepGradient)
    {
        normalizer.PullBack(raw, Gradient, scratch);
        preconditioner.ApplyAdjoint(scratch.Entries, stepGradient);
    }

    /// <inheritdoc cref="TraceNormalizer.Multiplier"/>
    public HostMatrix Multiplier() => normalizer.Multiplier(Factor, Gradient);
}
