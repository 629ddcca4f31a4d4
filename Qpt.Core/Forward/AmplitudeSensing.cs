namespace Qpt.Forward;

/// <summary>
/// Sorted rows straight from the Kraus operators, as Σ|⟨outcome|K|preparation⟩|². It needs pure settings, and no N × N
/// matrix.
/// </summary>
/// <remarks>
/// Most amplitudes of a product of letters are zero, and the others are real or imaginary. At four qubits, skipping the
/// zeros leaves a sixth of the work of preparing, and a third of that of measuring.
/// </remarks>
internal sealed class AmplitudeSensing
{
    /// <summary>In the operations of a dense product, a gathered entry takes about this long.</summary>
    private const double GatherCost = 24;

    /// <summary>Likewise, the Pauli transform and its inverse, for each entry of the matrix.</summary>
    private const double TransformCost = 500;

    /// <summary>Beside its terms, a row takes as long as this many more.</summary>
    private const double RowTerms = 8;

    private readonly Workspace workspace;
    private readonly DeviceSparseMatrix prepare;
    private readonly DeviceSparseMatrix prepareAdjoint;
    private readonly AmplitudeRows rows;
    private DeviceVector outputs;
    private DeviceVector amplitudes;

    public AmplitudeSensing(Workspace workspace, Design design)
    {
        this.workspace = workspace;
        Complex[][] inputs = Array.ConvertAll(design.Preparations, setting => setting.Ket());
        Complex[][] outcomes = Array.ConvertAll(design.Outcomes, setting => setting.Ket());
        double scale = Math.Sqrt(design.Inputs);
        var kets = SparseMatrix.OfComplex(
            HostMatrix.Create(inputs.Length, design.Inputs, (row, k) => scale * inputs[row][k])
        );
        prepare = workspace.Sparse(kets);
        prepareAdjoint = workspace.Sparse(kets.Transpose());

        var bras = HostMatrix.Create(outcomes.Length, design.Outputs, (row, k) => Complex.Conjugate(outcomes[row][k]));
        rows = AmplitudeRows.Upload(workspace, design.Starts, design.PreparationOfRow, design.OutcomeOfRow, bras);
    }

    /// <summary>
    /// The largest rank at which this is cheaper than going through the matrix; zero if it does not apply.
    /// </summary>
    /// <param name="design">The rows.</param>
    /// <param name="matrixIsFree">Whether the matrix is formed anyway.</param>
    public static int LargestRank(Design design, bool matrixIsFree)
    {
        if (!design.IsPure)
            return 0;
        if (design.Order > Limits.DenseOrder)
            return int.MaxValue;

        var (prepare, measure, table) = RowSensing.Size(design);
        double square = (double)design.Order * design.Order;
        double outputs = design.Outputs;
        double gathering = (2 * GatherCost * (measure + table)) + (GatherCost / 2 * prepare * outputs * outputs);
        double throughMatrix = gathering + (TransformCost * square);
        int[] braTerms = Array.ConvertAll(design.Outcomes, setting => setting.KetTerms());
        double preparing = outputs * design.Preparations.Sum(setting => setting.KetTerms());
        double measuring = design.OutcomeOfRow.Sum(outcome => RowTerms + braTerms[outcome]);
        double direct = GatherCost * (preparing + measuring);
        double perRank = direct - (matrixIsFree ? 0 : 16 * square);
        return perRank <= 0 ? int.MaxValue : Math.Max(1, (int)(throughMatrix / perRank));
    }

    public void Predict(in DeviceMatrix factor, DeviceVector predictions)
    {
        int rank = factor.Columns;
        var byRow = workspace.Grow(ref amplitudes, ComplexLength(rows.Count, rank));
        var table = Outputs(rank);
        workspace.Device.Multiply(prepare, factor.Entries, rows.Bras.Columns * rank, table);
        workspace.Device.Amplitudes(rows, rank, table, byRow, predictions);
    }

    /// <summary>Adds the gradient of Σ slopes·predictions, at the factor last predicted, to keep·gradient.</summary>
    public void Gradient(DeviceVector slopes, double keep, in DeviceMatrix gradient)
    {
        var table = Outputs(gradient.Columns);
        int width = rows.Bras.Columns * gradient.Columns;
        workspace.Device.AmplitudeGradient(rows, gradient.Columns, slopes, amplitudes, table);
        workspace.Device.Multiply(prepareAdjoint, table, width, keep, gradient.Entries);
    }

    private static int ComplexLength(long lines, int rank)
    {
        long length = 2 * lines * rank;
        InvalidInputException.ThrowIf(
            length > Array.MaxLength,
            $"A Kraus rank of {rank} needs more memory for these settings than one buffer holds. Use fewer rows."
        );
        return (int)length;
    }

    private DeviceVector Outputs(int rank) =>
        workspace.Grow(ref outputs, ComplexLength((long)rows.Preparations * rows.Bras.Columns, rank));
}
