namespace Qpt.Runtime;

/// <summary>A rough size of a computation, for choosing a device and for refusing what would not fit.</summary>
/// <param name="Operations">Floating-point operations.</param>
/// <param name="Bytes">The memory of one solve, at the ranks that a fit starts with.</param>
/// <param name="Steps">The gradients that must come one after another.</param>
/// <param name="Solves">The number of independent solves that the operations are shared among.</param>
internal readonly record struct Workload(double Operations, double Bytes, double Steps = 0, int Solves = 1)
{
    /// <summary>
    /// The splitting solver's matrices and the tables of the Pauli transform, in doubles for each entry.
    /// </summary>
    public const double MatrixCopies = 80;

    /// <summary>
    /// A projection takes about this many decompositions, each of thirty operations for each cube of the order.
    /// </summary>
    private const double Decompositions = 50;

    /// <summary>
    /// The most cores that one solve keeps busy, and the solves whose small steps a GPU does at once.
    /// </summary>
    private const int CoresPerSolve = 6;
    private const double SolvesAtOnce = 32;

    /// <summary>About the number of operations in a gradient, each of which waits for the one before.</summary>
    private const double StepsPerGradient = 400;

    /// <summary>The precision of its large square products, if those are most of the work.</summary>
    public Precision? Products { get; init; }

    public static Workload ForProjection(int order) =>
        new(Decompositions * 30 * Math.Pow(order, 3), sizeof(double) * MatrixCopies * order * order)
        {
            Products = Precision.Double,
        };

    public static Workload OfBatch(IReadOnlyList<Workload> solves) =>
        solves.Count == 0
            ? default
            : new(
                solves.Sum(solve => solve.Operations),
                solves.Max(solve => solve.Bytes),
                solves.Max(solve => solve.Steps),
                solves.Count
            )
            {
                Products = solves.MaxBy(solve => solve.Operations).Products,
            };

    public static string Describe(double bytes) =>
        double.IsFinite(bytes) ? Messages.Invariant($"{bytes / 1e6:N0} MB") : "more than 100,000 MB";

    public double CpuSeconds(Speed core, int threads) =>
        Operations / Rate(core) / Math.Min(threads, CoresPerSolve * Math.Max(1, Solves));

    /// <summary>Without the time to start.</summary>
    public double GpuSeconds(Speed card) =>
        (Operations / Rate(card)) + (Steps * StepsPerGradient * card.Step * Math.Max(1, Solves / SolvesAtOnce));

    private double Rate(Speed speed) =>
        Products switch
        {
            Precision.Single => speed.FloatProducts,
            Precision.Double => speed.DoubleProducts,
            _ => speed.General,
        };
}
