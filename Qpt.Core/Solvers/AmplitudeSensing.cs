using System.Numerics;
using Qpt.Kernels;

namespace Qpt;

/// <summary>Sorted rows straight from the Kraus operators, as Σ|⟨outcome|K|preparation⟩|². It needs pure settings, and no N × N matrix.</summary>
internal sealed class AmplitudeSensing
{
    private readonly Workspace workspace;
    private readonly DeviceMatrix kets;
    private readonly AmplitudeRows rows;
    private DeviceVector outputs, amplitudes;

    public AmplitudeSensing(Workspace workspace, Design design)
    {
        this.workspace = workspace;
        Complex[][] inputs = Array.ConvertAll(design.Preparations, setting => setting.Ket()), bras = Array.ConvertAll(design.Outcomes, setting => setting.Ket());
        double scale = Math.Sqrt(design.Inputs);
        kets = workspace.Complex(HostMatrix.Create(inputs.Length, design.Inputs, (row, k) => scale * inputs[row][k]));
        rows = new(
            design.Count, inputs.Length, workspace.Indices(design.Starts), workspace.Indices(design.PreparationOfRow), workspace.Indices(design.OutcomeOfRow),
            workspace.Complex(HostMatrix.Create(bras.Length, design.Outputs, (row, k) => Complex.Conjugate(bras[row][k]))));
    }

    /// <summary>The largest rank at which this is cheaper than going through the matrix; zero if it does not apply.</summary>
    /// <param name="design">The rows.</param>
    /// <param name="matrixIsFree">Whether the matrix is formed anyway.</param>
    public static int LargestRank(Design design, bool matrixIsFree)
    {
        if (!design.IsPure || design.Order > Limits.DenseOrder)
            return design.IsPure ? int.MaxValue : 0;

        // Costs in the operations of a dense product; a gathered entry takes about as long as 24 of those.
        var (prepare, measure, table) = RowSensing.Size(design);
        double square = (double)design.Order * design.Order, outputs = design.Outputs;
        double throughMatrix = (48 * (measure + table)) + (12 * prepare * outputs * outputs) + (500 * square);
        double perRank = (16 * design.Preparations.Length * (double)design.Order) + (24 * design.Count * outputs) - (matrixIsFree ? 0 : 16 * square);
        return perRank <= 0 ? int.MaxValue : Math.Max(1, (int)(throughMatrix / perRank));
    }

    public void Predict(in DeviceMatrix factor, DeviceVector predictions)
    {
        var table = Outputs(factor.Columns);
        workspace.Device.Multiply(kets, factor.Entries.AsComplex(kets.Columns, table.Columns), table);
        workspace.Device.Amplitudes(rows, factor.Columns, table.Entries, workspace.Grow(ref amplitudes, 2 * rows.Count * factor.Columns), predictions);
    }

    /// <summary>Adds the gradient of Σ slopes·predictions, at the factor last predicted, to keep·gradient.</summary>
    public void Gradient(DeviceVector slopes, double keep, in DeviceMatrix gradient)
    {
        var table = Outputs(gradient.Columns);
        workspace.Device.AmplitudeGradient(rows, gradient.Columns, slopes, amplitudes, table.Entries);
        workspace.Device.Multiply(1, kets.Adjoint, table, keep, gradient.Entries.AsComplex(kets.Columns, table.Columns));
    }

    private DeviceMatrix Outputs(int rank) =>
        workspace.Grow(ref outputs, 2 * kets.Rows * rows.Bras.Columns * rank).AsComplex(kets.Rows, rows.Bras.Columns * rank);
}
