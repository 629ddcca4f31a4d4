using Qpt.Kernels;

namespace Qpt;

/// <summary>How rows scatter about their means. <see cref="RobustParameters"/> gives the formulas.</summary>
/// <param name="Precision">The share of the shots that the clean rows behave as if they had.</param>
/// <param name="Floor">Noise that remains where an outcome is certain.</param>
/// <param name="Share">The share of outliers; zero selects the soft loss, which gives up on no row.</param>
internal readonly record struct NoiseModel(double Precision, double Floor, double Share);

/// <summary>One candidate of the robust estimator.</summary>
/// <param name="Columns">A trace-preserving factor, heaviest column first, and then any hidden column.</param>
/// <param name="Angle">The depolarising weight is the square of its sine, so that it behaves like one more Kraus amplitude.</param>
/// <param name="LogRate">The logarithm of the rate over its first guess.</param>
/// <param name="Noise">The noise that it was fitted under.</param>
internal sealed record RobustFit(HostMatrix Columns, double Angle, double LogRate, NoiseModel Noise)
{
    /// <summary>The negative log-likelihood, or the soft loss.</summary>
    public double Loss { get; init; } = double.PositiveInfinity;

    /// <summary>The expected number of outliers.</summary>
    public double Outliers { get; init; }

    public double Depolarizing => Math.Pow(Math.Sin(Angle), 2);

    public int Rank(RobustData data) => Columns.Columns - data.HiddenColumns;

    /// <summary>The observed map, scaled to trace 1, and the trace that it had.</summary>
    public (ChoiFactor Map, double Trace) Observed(RobustData data)
    {
        var columns = Columns.LeadingColumns(Rank(data));
        double norm = columns.SquaredNorm(), trace = ((1 - Depolarizing) * norm) + Depolarizing;
        return data.IsLossy ? (new(data.Design.Inputs, 1 / Math.Sqrt(norm) * columns, Depolarizing / trace), trace) : (new(data.Design.Inputs, columns, Depolarizing), 1);
    }

    /// <summary>A start of lower rank, in which the depolarising part stands in for the lightest columns.</summary>
    public RobustFit Truncated(RobustData data, int rank, SeededRandom random)
    {
        double dropped = 1 - (Columns.LeadingColumns(rank).SquaredNorm() / Columns.LeadingColumns(Rank(data)).SquaredNorm());

        // A little noise keeps the truncation from annihilating some input.
        var noise = Math.Sqrt(1e-4 / (2 * Columns.Rows * rank)) * random.Gaussian(Columns.Rows, rank);
        return Rebuilt(data, rank, (row, k) => Columns[row, k] + noise[row, k], Depolarizing + dropped);
    }

    /// <summary>A start of higher rank, with light random columns.</summary>
    public RobustFit Widened(RobustData data, int rank, SeededRandom random)
    {
        int kept = Rank(data);
        var noise = Math.Sqrt(Math.Max(Depolarizing / 4, 0.01) / (2 * Columns.Rows * (rank - kept))) * random.Gaussian(Columns.Rows, rank);
        return Rebuilt(data, rank, (row, k) => k < kept ? Columns[row, k] : noise[row, k], Depolarizing);
    }

    /// <summary>The depolarising weight is kept off 0 and 1, where its gradient, or that of the columns, vanishes.</summary>
    private RobustFit Rebuilt(RobustData data, int rank, Func<int, int, System.Numerics.Complex> entry, double depolarizing)
    {
        var columns = HostMatrix.Create(Columns.Rows, rank + data.HiddenColumns, (row, k) => k == rank ? Columns[row, Rank(data)] : entry(row, k));
        return new(new ChoiFactor(data.Design.Inputs, columns).TracePreserving().Columns, Math.Asin(Math.Sqrt(Math.Clamp(depolarizing, 1e-3, 0.6))), LogRate, Noise);
    }
}
