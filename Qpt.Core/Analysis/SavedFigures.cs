namespace Qpt.Analysis;

/// <summary>
/// What a result file says against the target that it was saved with. The draws behind these are not in the file.
/// </summary>
internal sealed record SavedFigures(
    double Fidelity,
    (double Low, double High)? Interval,
    double? WithLoss,
    (double Low, double High)? IntervalWithLoss,
    ErrorBudget? Budget
)
{
    /// <summary>The rounding that a fidelity between two mixed states suffers on its way through a file.</summary>
    private const double Rounding = 1e-7;

    /// <summary>
    /// A file names its target at most, so a target counts as the same one if it gives the same fidelity.
    /// </summary>
    public bool AreFor(double fidelity) => Math.Abs(fidelity - Fidelity) < Rounding;
}
