using Qpt.GateModels;

namespace Qpt.Forward;

/// <summary>Sorted rows from a mixture of <see cref="PauliFlips"/>.</summary>
/// <remarks>
/// The mixture multiplies each Pauli string by one number, which the Walsh transform of the rates gives. A row sees
/// only the strings in its own setting, so its mean is a short sum however many errors there are.
/// </remarks>
internal sealed class FlipSensing
{
    /// <summary>
    /// So many rows show the shape of the errors to the Kraus operators, and the table would take most of the time.
    /// </summary>
    private const double LargestTable = 1.5e6;

    private readonly PauliFlips flips;
    private readonly SparseMatrix table;
    private readonly SparseMatrix transposed;

    public FlipSensing(PauliFlips flips, Design design)
    {
        this.flips = flips;
        table = Table(flips, design);
        transposed = table.Transpose();
    }

    public static bool IsAffordable(Design design) => 2.0 * design.Count * design.Outputs < LargestTable;

    /// <summary>Adds the steps from the shares of the flips to the rows.</summary>
    public void Predict(Formula formula, Term shares, Term rows)
    {
        var workspace = formula.Workspace;
        var factors = PauliFlips.Factors(formula, shares, flips.Strings);
        var (forward, backward) = (workspace.Sparse(table), workspace.Sparse(transposed));
        formula.Chain(
            factors,
            rows,
            result => workspace.Device.Multiply(forward, factors.Value, 1, result),
            slopes => workspace.Device.Multiply(backward, slopes, 1, factors.Gradient)
        );
    }

    /// <summary>The matrix from the transformed rates to the sorted rows.</summary>
    private static SparseMatrix Table(PauliFlips flips, Design design)
    {
        var gate = flips.Gate;
        var inputs = Array.ConvertAll(design.Preparations, setting => setting.PauliTraces());
        var outcomes = Array.ConvertAll(design.Outcomes, setting => setting.PauliTraces());
        double[][] after = Array.ConvertAll(design.Preparations, setting =>
            Pauli.Traces(HostMatrix.Product(gate * setting.Matrix(), false, gate, true))
        );
        double[][] before =
            flips.Sides == 1
                ? []
                : Array.ConvertAll(design.Outcomes, setting =>
                    Pauli.Traces(HostMatrix.Product(gate, true, setting.Matrix() * gate, false))
                );

        var builder = new SparseMatrix.Builder(flips.Count);
        void Add((int[] Indices, double[] Values) own, double[] other, int side)
        {
            for (int term = 0; term < own.Indices.Length; term++)
                builder.Add(
                    (side * flips.Strings) + own.Indices[term],
                    own.Values[term] * other[own.Indices[term]] / gate.Rows
                );
        }

        foreach (var (preparation, outcome) in design.PreparationOfRow.Zip(design.OutcomeOfRow))
        {
            Add(outcomes[outcome], after[preparation], side: 0);
            if (flips.Sides == 2)
                Add(inputs[preparation], before[outcome], side: 1);
            builder.EndRow();
        }

        return builder.Build();
    }
}
