namespace Qpt.Estimators.Lasso;

/// <summary>Reads the corruption, and the rows to flag, off the lasso's residuals.</summary>
internal sealed class LassoResiduals
{
    /// <summary>
    /// The lasso's own threshold is far below the noise, so a flag needs this many robust standard deviations.
    /// </summary>
    private const double FlagDeviations = 5;

    /// <summary>A spread above this multiple of the worst shot noise is a misfit.</summary>
    private const double LargestMisfit = 2.5;

    /// <summary>Stands in for shot noise where there are no shots.</summary>
    private const double NominalNoise = 0.02;

    private readonly double[] residuals;
    private readonly double[] noise;
    private readonly double threshold;
    private readonly double spread;

    public LassoResiduals(TomographyData data, double[] predictions, double rate, double threshold)
    {
        this.threshold = threshold;
        residuals = [.. data.Rows.Select((row, index) => row.Value - predictions[index])];
        spread = RobustSpread.Deviation(residuals);

        double worstTrial = data.ValuesAreExpectations ? 1 : 0.5;
        noise =
        [
            .. data.Rows.Select(row =>
                data.ValuesAreCounts ? Math.Sqrt(rate) : worstTrial / Math.Sqrt(row.Shots ?? double.PositiveInfinity)
            ),
        ];
        Misfit = spread > LargestMisfit * (data.HasShots || data.ValuesAreCounts ? noise.Average() : NominalNoise);
    }

    /// <summary>Whether over a quarter of the rows miss by far more than shot noise.</summary>
    public bool Misfit { get; }

    public double[] Corruption() =>
        Array.ConvertAll(residuals, residual => residual - Math.Clamp(residual, -threshold, threshold));

    public int[] Flagged() => [.. Enumerable.Range(0, residuals.Length).Where(IsFlagged)];

    private bool IsFlagged(int row) =>
        Math.Abs(residuals[row]) > FlagDeviations * Math.Max(Math.Max(spread, noise[row]), threshold);
}
