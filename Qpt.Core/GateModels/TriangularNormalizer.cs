using System.Runtime.CompilerServices;

namespace Qpt.GateModels;

/// <summary>Gram–Schmidt, which needs no eigenvectors and so takes a fraction of the steps.</summary>
/// <remarks>
/// With the factor read as a matrix A of one row for each input, and A·Aᴴ = L·Lᴴ, the result is L⁻¹·A/√inputs. That
/// treats the inputs unequally, which moves no optimum. It would change a prior, and it costs the lasso's precise
/// descent a third more iterations, so those two use the <see cref="SymmetricNormalizer"/>.
/// </remarks>
internal sealed class TriangularNormalizer(Workspace workspace, int inputs) : INormalizer
{
    private readonly IDevice device = workspace.Device;
    private readonly DeviceMatrix inverse = workspace.Complex(inputs, inputs);
    private readonly DeviceMatrix square = workspace.Complex(inputs, inputs);
    private readonly DeviceMatrix hermitian = workspace.Complex(inputs, inputs);
    private readonly DeviceSparseMatrix mirror = workspace.Sparse(Mirror(inputs));
    private readonly double scale = 1 / Math.Sqrt(inputs);

    public DeviceVector Fault { get; } = workspace.Vector(1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Normalize(in DeviceMatrix source, in DeviceMatrix result)
    {
        var wide = source.WithRows(inputs);
        device.Multiply(wide, wide.Adjoint, square);
        device.InvertCholesky(square, inverse);
        device.Scale(0, inverse.Row(inputs - 1).Slice(inputs - 1, 1), Fault);
        device.Multiply(scale, inverse, wide, 0, result.WithRows(inputs));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(
        in DeviceMatrix source,
        in DeviceMatrix result,
        in DeviceMatrix gradient,
        in DeviceMatrix destination
    )
    {
        var factor = result.WithRows(inputs);
        var slopes = gradient.WithRows(inputs);
        var target = destination.WithRows(inputs);
        device.Multiply(slopes, factor.Adjoint, square);
        device.Multiply(mirror, square.Entries, 1, hermitian.Entries);
        device.Multiply(inverse.Adjoint, hermitian, square);
        device.Multiply(scale, inverse.Adjoint, slopes, 0, target);
        device.Multiply(-1 / scale, square, factor, 1, target);
    }

    /// <summary>The map from a matrix's entries to those of the Hermitian matrix with its lower triangle.</summary>
    private static SparseMatrix Mirror(int order)
    {
        int plane = order * order;
        int[] sources = new int[2 * plane];
        double[] signs = new double[2 * plane];
        for (int entry = 0; entry < plane; entry++)
        {
            var (row, column) = Math.DivRem(entry, order);
            sources[entry] = (Math.Max(row, column) * order) + Math.Min(row, column);
            sources[plane + entry] = plane + sources[entry];
            signs[entry] = 1;
            signs[plane + entry] = Math.Sign(row - column);
        }

        return SparseMatrix.Uniform(2 * plane, 1, sources, signs);
    }
}
