namespace Qpt.GateModels;

/// <summary>The prior of a <see cref="HiddenOperator"/> A, about the losses that the quick fit found.</summary>
/// <remarks>
/// Beside a unitary, A leaves the inputs the survival (1 + AᴴA)⁻¹. Each row of A is an input that loses something,
/// times a log-normal size. So a loss that the quick fit has only fitted to noise can shrink to nothing.
/// </remarks>
internal sealed class LossPrior
{
    /// <summary>The loss that is allowed for where the quick fit found none.</summary>
    private const double LeastLoss = 1e-3;

    /// <summary>A quick fit of low rank mistakes other errors for losses of up to about this.</summary>
    private const double DoubtfulLoss = 0.1;

    /// <summary>The spread of the logarithm of a size, in the part that all inputs share.</summary>
    private const double CommonSpread = 1;

    /// <summary>The spread of the logarithm of a size, in the part that is one input's own.</summary>
    private const double OwnSpread = 1.3;

    /// <summary>An input that loses something turns by about this angle.</summary>
    private const double TurnSpread = 0.5;

    private readonly int inputs;
    private readonly double[] directions;
    private readonly double[] logSizes;
    private readonly Block turns;
    private readonly Block sizes;

    /// <param name="map">The quick fit's map, at trace 1.</param>
    /// <param name="success">Its success probability.</param>
    /// <param name="isUnitary">Whether the other operators start from a unitary, and not from the map's own.</param>
    public LossPrior(ChoiFactor map, double success, bool isUnitary)
    {
        inputs = map.Inputs;
        var (survivals, vectors) = map.Survivals(success);
        double lead = map.Spectrum()[0];
        double LogSize(double survival)
        {
            double odds = Math.Max(0, (1 / survival) - 1);
            double believed = Math.Max(LeastLoss, odds * odds / (odds + DoubtfulLoss));
            return Math.Log(believed * (isUnitary ? 1 : survival / success) / lead) / 2;
        }

        logSizes = Array.ConvertAll(survivals, survival => LogSize(Math.Max(survival, 1e-12)));
        directions = ChoiFactor.FromKraus([vectors.Transpose()]).Columns.Data;
        turns = new Block("gate.lossTurns", directions.Length) { IsStiff = true };
        sizes = new Block("gate.lossSizes", inputs + 1) { IsStiff = true };
    }

    public IEnumerable<Block> Blocks => [turns, sizes];

    /// <summary>A, as a column.</summary>
    public Term Build(Formula formula)
    {
        double Spread(int row, int k) =>
            k == inputs ? CommonSpread
            : k == row ? OwnSpread
            : 0;
        return formula.Times(
            formula.Affine(formula[turns], TurnSpread / Math.Sqrt(directions.Length), directions),
            formula.Outer(
                formula.Constant([.. Enumerable.Repeat(1.0, 2 * inputs)]),
                formula.Exp(formula.Linear(formula[sizes], Spread, logSizes))
            )
        );
    }
}
