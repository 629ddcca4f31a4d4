using System.Runtime.CompilerServices;

namespace Qpt.Forward;

/// <summary>The sensing operator Φ from Pauli coordinates to sorted rows, and its adjoint.</summary>
/// <remarks>
/// A letter has two non-zero Pauli traces, so a product setting has 2ⁿ of 4ⁿ. One sparse product gives the output
/// state of each preparation, and a second reads each row's outcome from those.
/// </remarks>
internal sealed class RowSensing
{
    private readonly IDevice device;
    private readonly DeviceSparseMatrix prepare;
    private readonly DeviceSparseMatrix prepareAdjoint;
    private readonly DeviceSparseMatrix measure;
    private readonly DeviceSparseMatrix measureAdjoint;
    private readonly DeviceVector outputs;
    private readonly int width;

    public RowSensing(Workspace workspace, Design design)
    {
        device = workspace.Device;
        width = design.Outputs * design.Outputs;
        int[] each = [.. Enumerable.Range(0, design.Preparations.Length)];
        var first = Stack(
            design.Preparations,
            each,
            new int[each.Length],
            design.Inputs * design.Inputs,
            1,
            Gain(design)
        );
        var second = Stack(design.Outcomes, design.OutcomeOfRow, design.PreparationOfRow, width, each.Length, 1);
        prepare = workspace.Sparse(first);
        prepareAdjoint = workspace.Sparse(first.Transpose());
        measure = workspace.Sparse(second);
        measureAdjoint = workspace.Sparse(second.Transpose());
        outputs = workspace.Vector(second.Columns);
    }

    /// <summary>
    /// The factor in row = Gain·sᵀ·x·m, where s and m are the Pauli traces of the preparation and the outcome.
    /// </summary>
    public static double Gain(Design design) => Math.Sqrt(design.Order) / design.Outputs;

    /// <summary>The entries of the two sparse matrices, and of the table of outputs between them.</summary>
    public static (double Prepare, double Measure, double Outputs) Size(Design design)
    {
        int[] terms = Array.ConvertAll(design.Outcomes, setting => setting.PauliTerms());
        return (
            design.Preparations.Sum(setting => (double)setting.PauliTerms()),
            design.OutcomeOfRow.Sum(outcome => (double)terms[outcome]),
            (double)design.Preparations.Length * design.Outputs * design.Outputs
        );
    }

    public void Apply(DeviceVector coordinates, DeviceVector rows)
    {
        device.Multiply(prepare, coordinates, width, outputs);
        device.Multiply(measure, outputs, 1, rows);
    }

    public void Adjoint(DeviceVector rows, DeviceVector coordinates)
    {
        device.Multiply(measureAdjoint, rows, 1, outputs);
        device.Multiply(prepareAdjoint, outputs, width, coordinates);
    }

    /// <summary>
    /// The matrix whose row r holds the traces of settings[chosen[r]], in the block of columns blockOfRow[r].
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static SparseMatrix Stack(
        Setting[] settings,
        int[] chosen,
        int[] blockOfRow,
        int blockWidth,
        int blocks,
        double scale
    )
    {
        var traces = Array.ConvertAll(settings, setting => setting.PauliTraces());
        var starts = new int[chosen.Length + 1];
        for (int row = 0; row < chosen.Length; row++)
            starts[row + 1] = starts[row] + traces[chosen[row]].Indices.Length;
        var indices = new int[starts[^1]];
        var values = new double[starts[^1]];
        for (int row = 0; row < chosen.Length; row++)
        {
            var (from, factors) = traces[chosen[row]];
            for (int term = 0; term < from.Length; term++)
            {
                indices[starts[row] + term] = (blockOfRow[row] * blockWidth) + from[term];
                values[starts[row] + term] = scale * factors[term];
            }
        }

        return new SparseMatrix(blocks * blockWidth, starts, indices, values);
    }
}
