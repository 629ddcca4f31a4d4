namespace Qpt.Estimators.Draws;

/// <summary>The channel that is reported: the mean of the draws, without their <see cref="CoherentScatter"/>.</summary>
/// <remarks>
/// The mean leading operator undoes half of the correction. Its own noise costs the other half, so that much weight
/// moves to it from the errors, as far as their own interval allows.
/// </remarks>
internal static class MeanChannel
{
    /// <summary>Above four qubits it keeps this many operators, which are taken from this many draws.</summary>
    private const int KeptColumns = 32;
    private const int FewDraws = 8;

    public static ChoiFactor Of(DrawSet draws)
    {
        var (all, flips, scatter) = (draws.All, draws.Flips, draws.Scatter);
        int first = scatter.Direction is null ? 0 : 1;
        HostMatrix Errors(IEnumerable<Draw> some) =>
            HostMatrix.Join([.. some.Select(draw => draw.Columns.ColumnRange(first, draw.Columns.Columns - first))]);

        double drawn = 1 - (first * scatter.Weight);
        double least = Quantiles.Of(all.Select(draw => 1 - (first * draw.Lead.SquaredNorm()))).Low;
        double errors = Math.Max(least, drawn - (scatter.Correction(draws.Nearest, draws.ToNearest) / 2));
        double kept = errors / drawn;
        double[] rates = [.. all[0].Rates.Select((_, flip) => kept * all.Average(draw => draw.Rates[flip]))];
        var lead = scatter.Direction?.WithWeight(1 - errors) ?? new HostMatrix(all[0].Columns.Rows, 1);
        ChoiFactor mean;
        if (lead.Rows <= Limits.DenseOrder)
        {
            var sum = all.Chunk(FewDraws).Select(some => Errors(some).Outer()).Aggregate((a, b) => a + b);
            var matrix = lead.Beside(flips.Columns(rates)).Outer().Plus(kept / all.Length, sum);
            mean = new ChoiFactor(flips.Gate.Columns, matrix.RequirePositiveFactor("The mean channel"));
        }
        else
        {
            // What the heaviest operators leave counts as depolarising.
            var few = Errors(Enumerable.Range(0, FewDraws).Select(index => all[index * all.Length / FewDraws]));
            mean = new ChoiFactor(flips.Gate.Columns, lead.Beside(few.WithWeight(errors - rates.Sum()))).Canonical();
            var heaviest = mean.Columns.LeadingColumns(Math.Min(KeptColumns, mean.Rank));
            mean = new ChoiFactor(mean.Inputs, heaviest.WithWeight(1), 1 - heaviest.SquaredNorm());
        }

        return draws.IsLeaky ? WithMeanLoss(mean, draws) : (draws.IsLossy ? mean : mean.TracePreserving());
    }

    /// <summary>
    /// Gives each input the draws' mean survival, so that the block is physical at their mean leakage.
    /// </summary>
    private static ChoiFactor WithMeanLoss(ChoiFactor mean, DrawSet draws)
    {
        HostMatrix Survival(Draw draw) =>
            draw.Success
            * new ChoiFactor(mean.Inputs, draw.Columns).KrausSum.Plus(
                draw.Rates.Sum(),
                HostMatrix.Identity(mean.Inputs)
            );
        var root = draws.All.Select(Survival).Aggregate((a, b) => a + b).Function(Math.Sqrt);
        var columns = root * mean.TracePreserving().Columns.Reshape(mean.Inputs, mean.Outputs * mean.Rank);
        return mean with { Columns = columns.Reshape(mean.Order, mean.Rank).WithWeight(1) };
    }
}
