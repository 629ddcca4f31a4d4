using Qpt.Solvers;

namespace Qpt.Forward;

/// <summary>The sensing operator on a Hermitian matrix in some frame.</summary>
internal sealed class MatrixSensing(Workspace workspace, Design design, OperatorBasis? basis)
{
    private readonly DeviceVector coordinates = workspace.Vector(design.Order * design.Order);

    public MatrixFrame Frame { get; } = new(workspace, design.InputQubits, design.Qubits, basis);

    public RowSensing Rows { get; } = new(workspace, design);

    public void Apply(in DeviceMatrix matrix, DeviceVector rows)
    {
        Frame.ToCoordinates(matrix, coordinates);
        Rows.Apply(coordinates, rows);
    }

    public void Adjoint(DeviceVector rows, in DeviceMatrix matrix)
    {
        Rows.Adjoint(rows, coordinates);
        Frame.ToMatrix(coordinates, matrix);
    }
}
