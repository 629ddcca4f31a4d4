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

    /// <summary>This many of the largest terms must match, to this.</summary>
    private const int ComparedTerms = 6;
    private const double TermRounding = 1e-6;

    /// <summary>
    /// A file names its target at most, so a target counts as the same one if it gives the same fidelity.
    /// </summary>
    public bool AreFor(double fidelity) => Math.Abs(fidelity - Fidelity) < Rounding;

    /// <summary>
    /// The saved budget, with its intervals, if its terms are these. A gate and its inverse can give one fidelity.
    /// </summary>
    public ErrorBudget? BudgetLike(ErrorBudget fresh)
    {
        var values = fresh.Terms.ToDictionary(term => (term.Kind, term.Pauli), term => term.Value);
        bool Agrees(ErrorTerm term) =>
            Math.Abs(values.GetValueOrDefault((term.Kind, term.Pauli)) - term.Value) < TermRounding;
        return Budget is not null && Budget.Terms.Take(ComparedTerms).All(Agrees) ? Budget : null;
    }
}
