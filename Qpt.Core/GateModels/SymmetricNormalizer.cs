using System.Runtime.CompilerServices;

namespace Qpt.GateModels;

/// <summary>K ↦ K(ΣKᴴK)^(−1/2), which is the nearest factor that preserves the trace.</summary>
/// <remarks>
/// With the factor read as a matrix A of one row for each input, the result is (A·Aᴴ)^(−1/2)·A/√inputs.
/// </remarks>
internal sealed class SymmetricNormalizer(Workspace workspace, int inputs) : INormalizer
{
    /// <summary>A worse condition number than this would leave more than 1e-10 in the trace.</summary>
    private const double SmallestRatio = 1e-5;

    private readonly IDevice device = workspace.Device;
    private readonly DeviceMatrix square = workspace.Complex(inputs, inputs);
    private readonly DeviceMatrix half = workspace.Complex(inputs, inputs);
    private readonly DeviceMatrix root = workspace.Complex(inputs, inputs);
    private readonly DeviceMatrix vectors = workspace.Complex(inputs, inputs);

    // Each eigenvector over its singular value.
    private readonly DeviceMatrix scaled = workspace.Complex(inputs, inputs);

    // Its rows are ones, the singular values, and ones again: two of them at a time multiply to the sums of pairs.
    private readonly DeviceMatrix singular = workspace
        .Vector([.. Enumerable.Repeat(1.0, 3 * inputs)])
        .AsReal(3, inputs);
    private readonly DeviceVector values = workspace.Vector(inputs);
    private readonly DeviceVector overSums = workspace.Vector(inputs * inputs);
    private readonly DeviceVector margin = workspace.Vector(1);
    private readonly DeviceVector zero = workspace.Vector(1);

    public DeviceVector Fault { get; } = workspace.Vector(1);

    /// <summary>Adds itself to a formula, for a factor with so many rows.</summary>
    public Term Build(Formula formula, Term raw, int order)
    {
        var kraus = formula.NewTerm(raw.Length);
        DeviceMatrix Factor(DeviceVector entries) => entries.AsComplex(order, raw.Length / (2 * order));
        return formula.Chain(
            raw,
            kraus,
            result => Normalize(Factor(raw.Value), Factor(result)),
            slopes => PullBack(Factor(raw.Value), Factor(kraus.Value), Factor(slopes), Factor(raw.Gradient))
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Normalize(in DeviceMatrix source, in DeviceMatrix result)
    {
        var wide = source.WithRows(inputs);
        device.Multiply(wide, wide.Adjoint, square);
        device.Eigen(square, values, vectors);
        device.Combine(SmallestRatio, values.Slice(0, 1), -1, values.Slice(inputs - 1, 1), margin);
        device.Fill(double.NaN, Fault);
        device.CopyIfBelow(margin, 0, zero, Fault);

        device.Map(Function.Root, values, singular.Row(1));
        device.Map(Function.Reciprocal, singular.Row(1), values);
        device.ScaleColumns(vectors, values, scaled);
        device.Multiply(1 / Math.Sqrt(inputs), scaled, vectors.Adjoint, 0, root);
        device.Multiply(root, wide, result.WithRows(inputs));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(
        in DeviceMatrix source,
        in DeviceMatrix result,
        in DeviceMatrix gradient,
        in DeviceMatrix destination
    )
    {
        device.Multiply(gradient.WithRows(inputs), source.WithRows(inputs).Adjoint, square);
        device.Multiply(square, vectors, half);
        device.Multiply(vectors.Adjoint, half, square);
        device.Multiply(1, half.Adjoint, vectors, 1, square);

        // In the eigenbasis, the derivative of the inverse root is its divided difference, −1/(σᵢσⱼ(σᵢ + σⱼ)).
        device.Multiply(singular.RowRange(0, 2).Transposed, singular.RowRange(1, 2), overSums.AsReal(inputs, inputs));
        device.Map(Function.Reciprocal, overSums, overSums);
        for (int part = 0; part < 2; part++)
        {
            var entries = square.Entries.Slice(part * square.Plane, square.Plane);
            device.MultiplyEntries(entries, overSums, entries);
        }

        device.Multiply(scaled, square, half);
        device.Multiply(-1 / Math.Sqrt(inputs), half, scaled.Adjoint, 0, square);
        device.Multiply(root, gradient.WithRows(inputs), destination.WithRows(inputs));
        device.Multiply(1, square, source.WithRows(inputs), 1, destination.WithRows(inputs));
    }
}
