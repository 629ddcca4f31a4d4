namespace Qpt.Forward;

/// <summary>
/// Estimates the memory and the arithmetic that a fit of one rank needs, before anything is allocated.
/// </summary>
internal static class Footprint
{
    /// <summary>The stored vectors of L-BFGS and the Kraus model's scratch, each the size of a factor.</summary>
    private const double FactorCopies = 50;

    /// <summary>The vectors with one entry for each row, on the host and the device.</summary>
    private const double RowCopies = 24;

    /// <summary>A sparse entry is a double and an index, in the matrix and its transpose, on host and device.</summary>
    private const double SparseEntryBytes = 48;

    /// <summary>With repeats, the other buffers come to so many states a circuit, and transfer matrices.</summary>
    private const double StateCopies = 6;
    private const double MatrixCopies = 20;

    /// <summary>A complex multiply-add is eight operations, and each is done forward and backward.</summary>
    private const double OperationsPerTerm = 16;

    /// <summary>The floating-point operations of one prediction and its gradient, if no amplitude were zero.</summary>
    public static double Operations(Design design, int rank, bool formsMatrix)
    {
        if (design.IsScheduled)
            return RepeatedOperations(design, rank);
        double outputs = (double)design.Preparations.Length * design.Order;
        double amplitudes = (double)design.Count * design.Outputs;
        double matrix = formsMatrix ? (double)design.Order * design.Order : 0;
        return OperationsPerTerm * rank * (outputs + amplitudes + matrix);
    }

    /// <summary>Whether a gradient is nearly all large square products, as it is with repeats at four qubits.</summary>
    public static bool IsMostlyProducts(Design design) => design.IsScheduled && design.Qubits == Limits.RepeatedQubits;

    /// <summary>Infinite if some buffer would have more entries than an index can count.</summary>
    public static double Bytes(Design design, int rank, bool formsMatrix)
    {
        double bytes = sizeof(double) * ((RowCopies * design.Count) + (2 * FactorCopies * design.Order * rank));
        if (design.IsScheduled)
            return bytes + RepeatedBytes(design);
        if (design.IsPure)
            bytes += AmplitudeBytes(design, rank);
        if (formsMatrix || rank > AmplitudeSensing.LargestRank(design, matrixIsFree: false))
            bytes += MatrixBytes(design);
        return bytes;
    }

    /// <summary>A real multiply-add is two operations, and is done once forward and twice backward.</summary>
    private static double RepeatedOperations(Design design, int rank)
    {
        double columns = Columns(design);
        return (double)design.Order * design.Order * ((6 * columns) + (OperationsPerTerm * rank));
    }

    /// <summary>The states at each step, the powers, and the tables of the Pauli transform, with gradients.</summary>
    private static double RepeatedBytes(Design design)
    {
        double states = (double)design.Order * (Columns(design) + (StateCopies * design.Schedule.Bases.Length));
        double matrices = (double)design.Order * design.Order * MatrixCopies;
        return states > Array.MaxLength ? double.PositiveInfinity : 2 * sizeof(double) * (states + matrices);
    }

    private static double Columns(Design design) => design.Schedule.Columns(design.Schedule.Squarings);

    private static double AmplitudeBytes(Design design, int rank)
    {
        double outputs = 2.0 * rank * design.Preparations.Length * design.Outputs;
        double amplitudes = 2.0 * rank * design.Count;
        double bras = 6.0 * design.Outcomes.Length * design.Outputs;

        // A complex amplitude of a preparation is up to four real entries.
        double terms =
            (4.0 * design.Preparations.Sum(setting => (double)setting.KetTerms()))
            + design.Outcomes.Sum(setting => (double)setting.KetTerms());
        bool canIndex = Math.Max(Math.Max(outputs, amplitudes), 2 * terms) <= Array.MaxLength;
        return canIndex
            ? (sizeof(double) * (outputs + amplitudes + bras)) + (SparseEntryBytes * terms)
            : double.PositiveInfinity;
    }

    private static double MatrixBytes(Design design)
    {
        var (prepare, measure, outputs) = RowSensing.Size(design);
        if (prepare + measure + outputs > Array.MaxLength)
            return double.PositiveInfinity;
        double matrices = Workload.MatrixCopies * design.Order * design.Order;
        return (SparseEntryBytes * (prepare + measure)) + (sizeof(double) * ((2 * outputs) + matrices));
    }
}
