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
    /// What a core was measured to do of these operations in a second, and the most cores that one solve keeps busy.
    /// </summary>
    private const double CoreRate = 3e10;
    private const int CoresPerSolve = 6;

    // Estimates for a workstation card whose doubles run at 1/64 of its rate; docs/devices.md gives the reasons.
    private const double StartUpSeconds = 1.7;
    private const double GpuRate = 9e11;
    private const double SecondsPerStep = 5e-4;
    private const double SolvesAtOnce = 32;

    public double GpuSeconds =>
        StartUpSeconds + (Operations / GpuRate) + (Steps * SecondsPerStep * Math.Max(1, Solves / SolvesAtOnce));

    public static Workload ForProjection(int order) =>
        new(Decompositions * 30 * Math.Pow(order, 3), sizeof(double) * MatrixCopies * order * order);

    public static Workload OfBatch(IReadOnlyList<Workload> solves) =>
        solves.Count == 0
            ? default
            : new(
                solves.Sum(solve => solve.Operations),
                solves.Max(solve => solve.Bytes),
                solves.Max(solve => solve.Steps),
                solves.Count
            );

    public static string Describe(double bytes) =>
        double.IsFinite(bytes) ? Messages.Invariant($"{bytes / 1e6:N0} MB") : "more than 100,000 MB";

    public double CpuSeconds(int threads) =>
        Operations / CoreRate / Math.Min(threads, CoresPerSolve * Math.Max(1, Solves));
}
