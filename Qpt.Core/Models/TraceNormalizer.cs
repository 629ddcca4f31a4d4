using System.Runtime.CompilerServices;
using Qpt.Kernels;
using Qpt.Kernels.Cpu;

namespace Qpt.Models;

/// <summary>
/// Makes a factor trace preserving, by K ↦ K(ΣKᴴK)^(−1/2), and carries gradients back through that map.
/// </summary>
/// <remarks>
/// With the factor read as a matrix A of one row for each input, the result is (A·Aᴴ)^(−1/2)·A/√inputs.
/// </remarks>
internal sealed class TraceNormalizer(Workspace workspace, int inputs)
{
    /// <summary>A worse condition number than this would leave more than 1e-10 in the trace.</summary>
    private const double SmallestRatio = 1e-5;

    private readonly IDevice device = workspace.Device;
    private readonly HermitianEigensolver eigensolver = new();
    private readonly DeviceMatrix square = workspace.Complex(inputs, inputs);
    private readonly DeviceMatrix root = workspace.Complex(inputs, inputs);
    private readonly HostMatrix vectors = new(inputs, inputs);
    private readonly HostMatrix first = new(inputs, inputs);
    private readonly HostMatrix second = new(inputs, inputs);
    private readonly double[] singular = new double[inputs];

    /// <summary>Returns false, and stores nothing, if some input is all but annihilated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryNormalize(in DeviceMatrix source, in DeviceMatrix destination)
    {
        var wide = Wide(source);
        device.Multiply(wide, wide.Adjoint, square);
        device.Read(square.Entries, first.Data);
        if (!double.IsFinite(first.Data[0]))
            return false;
        eigensolver.Decompose(first, singular, vectors);
        if (!(singular[^1] > SmallestRatio * singular[0]))
            return false;

        double[] from = vectors.Data;
        double[] to = first.Data;
        for (int k = 0; k < inputs; k++)
        {
            singular[k] = Math.Sqrt(singular[k]);
            double scale = 1 / (singular[k] * Math.Sqrt(inputs));
            for (int index = k; index < to.Length; index += inputs)
                to[index] = from[index] * scale;
        }

        HostMatrix.Multiply(first, false, vectors, true, second);
        device.Write(second.Data, root.Entries);
        device.Multiply(root, wide, Wide(destination));
        return true;
    }

    /// <summary>The gradient in the source of the last normalisation, from the gradient in its result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PullBack(in DeviceMatrix source, in DeviceMatrix gradient, in DeviceMatrix destination)
    {
        device.Multiply(Wide(gradient), Wide(source).Adjoint, square);
        device.Read(square.Entries, first.Data);
        HostMatrix.Multiply(vectors, true, first, false, second);
        HostMatrix.Multiply(second, false, vectors, false, first);

        // The divided differences of x^(−1/2) give the derivative of the inverse root in its eigenbasis.
        double[] from = first.Data;
        double[] to = second.Data;
        double root2 = Math.Sqrt(inputs);
        for (int i = 0, plane = inputs * inputs; i < inputs; i++)
        {
            for (int j = 0; j < inputs; j++)
            {
                double scale = -1 / (singular[i] * singular[j] * (singular[i] + singular[j]) * root2);
                int here = (i * inputs) + j;
                int mirror = (j * inputs) + i;
                to[here] = scale * (from[here] + from[mirror]);
                to[plane + here] = scale * (from[plane + here] - from[plane + mirror]);
            }
        }

        HostMatrix.Multiply(vectors, false, second, false, first);
        HostMatrix.Multiply(first, false, vectors, true, second);
        device.Write(second.Data, square.Entries);
        device.Multiply(root, Wide(gradient), Wide(destination));
        device.Multiply(1, square, Wide(source), 1, Wide(destination));
    }

    /// <summary>
    /// The Hermitian Λ for which the gradient at a trace-preserving factor V is nearest to 2(Λ ⊗ I)·V.
    /// </summary>
    public HostMatrix Multiplier(in DeviceMatrix factor, in DeviceMatrix gradient)
    {
        device.Multiply(inputs / 2.0, Wide(gradient), Wide(factor).Adjoint, 0, square);
        return device.ToHost(square);
    }

    private DeviceMatrix Wide(in DeviceMatrix factor) =>
        factor.Entries.AsComplex(inputs, factor.Rows / inputs * factor.Columns);
}
