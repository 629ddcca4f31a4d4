using MathNet.Numerics.LinearAlgebra;
using Qpt.Solvers;

namespace Qpt;

/// <content>The projection onto channels, which runs on a device.</content>
public sealed partial class Channel
{
    /// <summary>
    /// The completely positive, trace-preserving map whose χ is nearest, in the Frobenius norm, to any Hermitian
    /// matrix.
    /// </summary>
    /// <param name="chi">A Hermitian matrix in the Pauli basis, for up to four qubits.</param>
    /// <param name="device">Where to compute.</param>
    /// <param name="cancellationToken">Ends the call with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="DeviceException">The device is missing, or its answer fails the host's check.</exception>
    public static Channel Project(
        Matrix<Complex> chi,
        DeviceKind device = DeviceKind.Auto,
        CancellationToken cancellationToken = default
    ) => ProjectWithWarnings(chi, device, cancellationToken).Channel;

    /// <summary>As <see cref="Project"/>, with a sentence for each device that was passed over for a fault.</summary>
    /// <inheritdoc cref="Project"/>
    public static (Channel Channel, IReadOnlyList<string> Warnings) ProjectWithWarnings(
        Matrix<Complex> chi,
        DeviceKind device = DeviceKind.Auto,
        CancellationToken cancellationToken = default
    )
    {
        var matrix = chi.ToHost();
        matrix.CountQubits(4, 4, "The matrix");
        var hermitian = matrix.RequireHermitian("The matrix");
        return DeviceChoice.Run(device, Workload.ForProjection(matrix.Rows), Environment.ProcessorCount, opened =>
            ProjectOn(opened, hermitian, cancellationToken)
        );
    }

    internal static (Channel Channel, IReadOnlyList<string> Warnings) ProjectOn(
        OpenedDevice device,
        HostMatrix chi,
        CancellationToken cancellationToken
    )
    {
        var factor = CptpProjection.Run(device, chi, cancellationToken);
        return (new Channel(factor), device.Warning is null ? [] : [device.Warning]);
    }
}
