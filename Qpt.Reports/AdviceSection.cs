namespace Qpt.Reports;

/// <summary>The part of the page that says what to recalibrate, and what that would gain.</summary>
internal sealed class AdviceSection(Page page, Reconstruction fit, Score? score)
{
    private const int ErrorsListed = 6;

    public void Write()
    {
        if (score?.Budget is { } budget)
            WriteErrors(score, budget);
        if (score?.VirtualZ is { } phases)
        {
            page.Element("h3", "The free Z rotations");
            page.Element("p", "Add these to the gate in software. Each is rz(θ) = exp(−iθZ/2).");
            page.Table(ResultSummary.Rotations(phases));
        }

        if (fit.FSim is { } angles)
        {
            page.Element("h3", "The gate's fSim angles");
            page.Element(
                "p",
                "They are defined as in Cirq's PhasedFSimGate. One that the data cannot show is left out."
            );
            page.Facts(ResultSummary.Angles(angles));
        }
    }

    private void WriteErrors(Score scored, ErrorBudget budget)
    {
        page.Element("h2", "What to recalibrate");
        if (fit.Apparatus == ApparatusKind.Ideal)
            page.Element("p", "The apparatus was taken to be perfect, so some of these errors may be its own.");
        if (budget.Note is not null)
            page.Element("p", budget.Note);
        var errors = ResultSummary.LargestErrors(scored, ErrorsListed);
        page.List(errors);
        if (budget.Terms.Count > 0)
            page.Element(
                "p",
                errors.Count == 0
                    ? "No single error stands out from the noise."
                    : "A cost is the fidelity that the error takes away, and ± gives a 95% interval. Better pulses "
                        + "remove rotations, phases and couplings. Random errors need a shorter gate or a quieter "
                        + "qubit. Qubit 1 is the leftmost.",
                "note"
            );
    }
}
