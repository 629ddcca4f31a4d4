namespace Qpt;

/// <summary>A rough size of a computation, for choosing a device and for refusing what would not fit.</summary>
/// <param name="Operations">Floating-point operations.</param>
/// <param name="Bytes">Memory, at the ranks that a fit starts with.</param>
internal readonly record struct Workload(double Operations, double Bytes)
{
    /// <summary>The stored vectors of L-BFGS and the Kraus model's scratch, each the size of a factor.</summary>
    private const double FactorCopies = 50;

    /// <summary>The splitting solver's matrices and the tables of the Pauli transform, in doubles for each entry.</summary>
    private const double MatrixCopies = 80;

    private const double RowCopies = 24;

    /// <summary>A sparse entry is a double and an index, in the matrix and its transpose, on the host and the device.</summary>
    private const double SparseEntryBytes = 48;

    public static Workload ForProjection(int order) => new(50 * 30 * Math.Pow(order, 3), sizeof(double) * MatrixCopies * order * order);

    public static Workload ForFit(Design design, ReconstructionOptions options)
    {
        bool isLasso = options.Estimator == Estimator.Lasso;
        int rank = isLasso ? 12 : 4, workers = options.Bootstrap > 0 ? Math.Min(options.ThreadCount, options.Bootstrap) : 0;
        double square = (double)design.Order * design.Order;
        double evaluation = 16.0 * rank * (((double)design.Preparations.Length * design.Order) + ((double)design.Count * design.Outputs) + (isLasso ? square : 0));
        return new(evaluation * (isLasso ? 300 : 1500 + (200.0 * options.Bootstrap)), (1 + workers) * BytesAt(design, rank, isLasso));
    }

    public static double BytesAt(Design design, int rank, bool formsMatrix)
    {
        double bytes = sizeof(double) * ((RowCopies * design.Count) + (2 * FactorCopies * design.Order * rank));
        if (design.IsPure)
            bytes += 2 * sizeof(double) * ((rank * (((double)design.Preparations.Length * design.Outputs) + design.Count)) + (3.0 * design.Outcomes.Length * design.Outputs));
        if (formsMatrix || rank > AmplitudeSensing.LargestRank(design, matrixIsFree: false))
        {
            var (prepare, measure, outputs) = RowSensing.Size(design);
            double entries = prepare + measure + outputs;
            bytes += entries > Array.MaxLength ? double.PositiveInfinity : (SparseEntryBytes * (prepare + measure)) + (16 * outputs) + (sizeof(double) * MatrixCopies * design.Order * design.Order);
        }

        return bytes;
    }

    public static string Describe(double bytes) => double.IsFinite(bytes) ? FormattableString.Invariant($"{bytes / 1e6:N0} MB") : "more than 100,000 MB";
}
