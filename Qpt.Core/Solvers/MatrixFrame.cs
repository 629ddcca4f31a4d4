namespace Qpt.Solvers;

/// <summary>
/// The orthonormal basis B in which a solver's unknown X = Bᴴ·J·B is written, with the ways in and out of it.
/// </summary>
internal sealed class MatrixFrame
{
    private readonly IDevice device;
    private readonly PauliCoordinates coordinates;
    private readonly DeviceSparseMatrix? toPauli;
    private readonly DeviceSparseMatrix? fromPauli;
    private readonly DeviceMatrix? unitary;
    private readonly DeviceMatrix half;
    private readonly DeviceMatrix choi;

    /// <summary>
    /// With no basis, X is the Choi matrix itself. The computational basis only reorders that, so it needs no other
    /// frame.
    /// </summary>
    public MatrixFrame(Workspace workspace, int inputQubits, int outputQubits, OperatorBasis? basis)
    {
        device = workspace.Device;
        coordinates = new PauliCoordinates(workspace, inputQubits, outputQubits, isChi: basis == OperatorBasis.Pauli);
        if (basis == OperatorBasis.Pauli)
        {
            var expansion = Pauli.Expansion(1 << outputQubits);
            toPauli = workspace.Sparse(expansion);
            fromPauli = workspace.Sparse(expansion.Transpose());
        }
        else if (basis?.Unitary is { } columns)
        {
            unitary = workspace.Complex(columns);
            half = workspace.Complex(columns.Rows, columns.Rows);
            choi = workspace.Complex(columns.Rows, columns.Rows);
        }
    }

    public void ToCoordinates(in DeviceMatrix matrix, DeviceVector destination) =>
        coordinates.ToCoordinates(unitary is { } basis ? Sandwich(basis, matrix, choi) : matrix, destination);

    public void ToMatrix(DeviceVector source, in DeviceMatrix matrix)
    {
        coordinates.ToMatrix(source, unitary is null ? matrix : choi);
        if (unitary is { } basis)
            Sandwich(basis.Adjoint, choi, matrix);
    }

    /// <summary>Bᴴ·V, for a factor V of the Choi matrix.</summary>
    public void Enter(in DeviceMatrix factor, in DeviceMatrix destination) =>
        Change(toPauli, unitary?.Adjoint, factor, destination);

    /// <summary>B·F, for a factor F of X.</summary>
    public void Leave(in DeviceMatrix factor, in DeviceMatrix destination) =>
        Change(fromPauli, unitary, factor, destination);

    private void Change(
        DeviceSparseMatrix? sparse,
        DeviceMatrix? dense,
        in DeviceMatrix source,
        in DeviceMatrix destination
    )
    {
        if (sparse is not null)
            device.Multiply(sparse, source.Entries, source.Columns, destination.Entries);
        else if (dense is { } matrix)
            device.Multiply(matrix, source, destination);
        else
            device.Copy(source.Entries, destination.Entries);
    }

    private DeviceMatrix Sandwich(in DeviceMatrix outer, in DeviceMatrix inner, in DeviceMatrix destination)
    {
        device.Multiply(outer, inner, half);
        device.Multiply(half, outer.Adjoint, destination);
        return destination;
    }
}
