namespace Qpt.GateModels;

/// <summary>A channel as a few Kraus operators and a depolarising weight, with the rate at which it is seen.</summary>
/// <param name="Inputs">The input dimension.</param>
/// <param name="Columns">A trace-preserving factor, heaviest column first, and then any hidden column.</param>
/// <param name="IsLossy">Whether there is a last, unobserved column, which holds what is lost.</param>
/// <param name="Angle">
/// The depolarising weight is the square of its sine, so that it behaves like one more Kraus amplitude.
/// </param>
/// <param name="LogRate">The logarithm of the rate over its first guess.</param>
internal sealed record KrausPoint(int Inputs, HostMatrix Columns, bool IsLossy, double Angle, double LogRate)
{
    /// <summary>
    /// A random start is a quarter depolarised, so that rows where it predicts nothing do not dominate.
    /// </summary>
    private const double StartingAngle = 0.5;

    /// <summary>Noise of this weight keeps a truncation from annihilating some input.</summary>
    private const double TruncationNoise = 1e-4;

    /// <summary>New columns weigh this share of the depolarising weight, which the next descent gives up.</summary>
    private const double NewShare = 0.25;

    /// <summary>A lighter new column would have too small a gradient to grow.</summary>
    private const double LeastNewWeight = 0.01;

    /// <summary>
    /// A start's depolarising weight is kept off 0 and 1, where its gradient, or that of the columns, vanishes.
    /// </summary>
    private const double LeastDepolarizing = 1e-3;
    private const double MostDepolarizing = 0.6;

    public int Hidden => IsLossy ? 1 : 0;

    public int Rank => Columns.Columns - Hidden;

    public double Depolarizing => Math.Pow(Math.Sin(Angle), 2);

    /// <summary>The probability that a maximally mixed input is not lost.</summary>
    public double Trace =>
        IsLossy ? ((1 - Depolarizing) * Columns.LeadingColumns(Rank).SquaredNorm()) + Depolarizing : 1;

    public static KrausPoint Random(Design design, int rank, bool isLossy, SeededRandom random)
    {
        var start = ChoiFactor.Random(design.Inputs, design.Outputs, rank + (isLossy ? 1 : 0), random);
        return new KrausPoint(design.Inputs, start.Columns, isLossy, StartingAngle, LogRate: 0);
    }

    /// <summary>The observed map, scaled to trace 1.</summary>
    public ChoiFactor Map()
    {
        if (!IsLossy)
            return new ChoiFactor(Inputs, Columns, Depolarizing);
        return new ChoiFactor(Inputs, Columns.LeadingColumns(Rank).WithWeight(1), Depolarizing / Trace);
    }

    /// <summary>A start of lower rank, in which the depolarising part stands in for the lightest columns.</summary>
    public KrausPoint Truncated(int rank, SeededRandom random)
    {
        double dropped = 1 - (Columns.LeadingColumns(rank).SquaredNorm() / Columns.LeadingColumns(Rank).SquaredNorm());
        var noise = Math.Sqrt(TruncationNoise / (2 * Columns.Rows * rank)) * random.Gaussian(Columns.Rows, rank);
        return Rebuilt(rank, (row, k) => Columns[row, k] + noise[row, k], Depolarizing + dropped);
    }

    /// <summary>A start of higher rank, with light random columns.</summary>
    public KrausPoint Widened(int rank, SeededRandom random)
    {
        double weight = Math.Max(NewShare * Depolarizing, LeastNewWeight);
        var noise = Math.Sqrt(weight / (2 * Columns.Rows * (rank - Rank))) * random.Gaussian(Columns.Rows, rank);
        return Rebuilt(rank, (row, k) => k < Rank ? Columns[row, k] : noise[row, k], Depolarizing);
    }

    /// <summary>A start for a lossy fit: the same channel, with a light random column for what is lost.</summary>
    public KrausPoint WithLoss(SeededRandom random)
    {
        var hidden = Math.Sqrt(LeastNewWeight / (2 * Columns.Rows)) * random.Gaussian(Columns.Rows, 1);
        return this with
        {
            Columns = new ChoiFactor(Inputs, Columns.Beside(hidden)).TracePreserving().Columns,
            IsLossy = true,
        };
    }

    private KrausPoint Rebuilt(int rank, Func<int, int, Complex> entry, double depolarizing)
    {
        var columns = HostMatrix.Create(Columns.Rows, rank + Hidden, (row, k) =>
            k == rank ? Columns[row, Rank] : entry(row, k)
        );
        return this with
        {
            Columns = new ChoiFactor(Inputs, columns).TracePreserving().Columns,
            Angle = Math.Asin(Math.Sqrt(Math.Clamp(depolarizing, LeastDepolarizing, MostDepolarizing))),
        };
    }

    /// <summary>The same map, followed by exp(i·angle·P) for the Pauli string of this number.</summary>
    public KrausPoint Turned(int pauli, double angle) => Turned(Pauli.Of(pauli).Matrix(Columns.Rows / Inputs), angle);

    /// <summary>The same, for any Hermitian operator whose square is 1.</summary>
    public KrausPoint Turned(HostMatrix generator, double angle) =>
        this with
        {
            Columns = new ChoiFactor(Inputs, Columns).Turned(generator, angle).Columns,
        };
}
