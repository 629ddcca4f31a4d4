namespace Qpt.Forward;

/// <summary>Sorted rows from a factor of the Choi matrix, by whichever route is cheaper at its rank.</summary>
internal sealed class KrausSensing(Workspace workspace, Design design)
{
    private readonly int amplitudeRanks = AmplitudeSensing.LargestRank(design, matrixIsFree: false);
    private AmplitudeSensing? amplitudes;
    private MatrixSensing? matrices;
    private DeviceMatrix matrix;

    public static void RequireSupported(Design design) =>
        InvalidInputException.ThrowIf(
            !design.IsPure && design.Order > Limits.DenseOrder,
            "Above four qubits, every setting must be a pure state: "
                + "Pauli observables and preparation or readout errors need a d² × d² matrix."
        );

    public void Predict(in DeviceMatrix factor, DeviceVector predictions)
    {
        if (factor.Columns <= amplitudeRanks)
        {
            (amplitudes ??= new AmplitudeSensing(workspace, design)).Predict(factor, predictions);
            return;
        }

        if (matrices is null)
        {
            RequireSupported(design);
            matrices = new MatrixSensing(workspace, design, null);
            matrix = workspace.Complex(design.Order, design.Order);
        }

        workspace.Device.Multiply(factor, factor.Adjoint, matrix);
        matrices.Apply(matrix, predictions);
    }

    /// <summary>The gradient of Σ slopes·predictions, at the factor last predicted.</summary>
    public void Gradient(in DeviceMatrix factor, DeviceVector slopes, in DeviceMatrix gradient)
    {
        if (factor.Columns <= amplitudeRanks)
        {
            amplitudes!.Gradient(slopes, 0, gradient);
            return;
        }

        matrices!.Adjoint(slopes, matrix);
        workspace.Device.Multiply(2, matrix, factor, 0, gradient);
    }
}
