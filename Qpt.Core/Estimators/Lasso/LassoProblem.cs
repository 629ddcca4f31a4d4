using Qpt.Forward;

namespace Qpt.Estimators.Lasso;

/// <summary>
/// Minimise Σ Huber(Φx − y) + sparsity·‖χ‖₁ over channels: what is left of the paper's problem once the corruption is
/// eliminated.
/// </summary>
/// <param name="Design">The rows.</param>
/// <param name="Values">The measured y, sorted.</param>
/// <param name="Sparsity">The weight μ1 of the ℓ1 term.</param>
/// <param name="Threshold">The weight μ2 or τ2 of the corruption, which is the Huber threshold.</param>
/// <param name="Basis">The basis of χ, or null where the unknown is a Choi or density matrix.</param>
/// <param name="IsReal">Whether the unknown is restricted to real matrices.</param>
internal sealed record LassoProblem(
    Design Design,
    double[] Values,
    double Sparsity,
    double Threshold,
    OperatorBasis? Basis,
    bool IsReal
)
{
    /// <summary>The ℓ1 norm weighs the entry (a, b) of the trace-1 unknown by Scales[a]·Scales[b].</summary>
    public double[] Scales { get; } = Basis?.Scales(Design.Inputs) ?? [.. Enumerable.Repeat(1.0, Design.Order)];
}

/// <summary>A <see cref="LassoProblem"/> on a device, shared by the solvers and the certificate.</summary>
internal sealed class DeviceLasso(Workspace workspace, LassoProblem problem)
{
    private AmplitudeSensing? amplitudes;

    public Workspace Workspace => workspace;

    public IDevice Device => workspace.Device;

    public LassoProblem Problem => problem;

    public Design Design => problem.Design;

    public MatrixSensing Sensing { get; } = new(workspace, problem.Design, problem.Basis);

    public DeviceVector Values { get; } = workspace.Vector(problem.Values);

    public DeviceVector Scales { get; } = workspace.Vector(problem.Scales);

    /// <summary>
    /// Sensing straight from Kraus operators; null if at this rank it is cheaper to go through the matrix.
    /// </summary>
    public AmplitudeSensing? AmplitudesAt(int rank)
    {
        if (rank > AmplitudeSensing.LargestRank(Design, matrixIsFree: problem.Sparsity > 0))
            return null;
        return amplitudes ??= new AmplitudeSensing(workspace, Design);
    }

    public DeviceMatrix NewMatrix() => workspace.Complex(Design.Order, Design.Order);

    public DeviceVector NewCoordinates() => workspace.Vector(Design.Order * Design.Order);

    /// <summary>Drops the imaginary part if the problem is restricted to real matrices.</summary>
    public void Restrict(in DeviceMatrix matrix)
    {
        var imaginary = matrix.Entries.Slice(matrix.Plane, matrix.Plane);
        if (problem.IsReal)
            Device.Scale(0, imaginary, imaginary);
    }
}
