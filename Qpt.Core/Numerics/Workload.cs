namespace Qpt.Numerics;

/// <summary>A rough size of a computation, for choosing a device and for refusing what would not fit.</summary>
/// <param name="Operations">Floating-point operations.</param>
/// <param name="Bytes">Memory, at the ranks that a fit starts with.</param>
internal readonly record struct Workload(double Operations, double Bytes)
{
    /// <summary>
    /// The splitting solver's matrices and the tables of the Pauli transform, in doubles for each entry.
    /// </summary>
    public const double MatrixCopies = 80;

    /// <summary>
    /// A projection takes about this many decompositions, each of thirty operations for each cube of the order.
    /// </summary>
    private const double Decompositions = 50;

    public static Workload ForProjection(int order) =>
        new(Decompositions * 30 * Math.Pow(order, 3), sizeof(double) * MatrixCopies * order * order);

    public static string Describe(double bytes) =>
        double.IsFinite(bytes) ? Messages.Invariant($"{bytes / 1e6:N0} MB") : "more than 100,000 MB";
}
