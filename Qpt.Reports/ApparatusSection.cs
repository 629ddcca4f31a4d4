namespace Qpt.Reports;

/// <summary>The part of the page that tells the gate from the apparatus.</summary>
internal sealed class ApparatusSection(Page page, Reconstruction fit)
{
    public void Write()
    {
        if (fit.Leakage is { } leakage)
            WriteLeakage(leakage);
        if (fit.Depths.Count > 1)
            WriteDepths();
        if (fit.Apparatus == ApparatusKind.Fitted)
            WriteApparatus();
    }

    private void WriteLeakage(Leakage leakage)
    {
        page.Element("h2", "Leakage");
        page.Element(
            "p",
            "The share of the shots with a qubit in the level 2 grows steadily under heating, and swings under a "
                + "coherent "
                + "exchange. What is there at 0 repeats is the readout's doing."
        );
        if (fit.Depths.Any(depth => depth.MeasuredLeaked is not null))
            page.Figures(
                (
                    "The leaked share, measured (points) and fitted (line)",
                    Charts.ByRepeats(fit.Depths, "leaked share", 0, depth => (depth.MeasuredLeaked, depth.FittedLeaked))
                )
            );
        page.Table(ResultSummary.LeakageByInput(leakage));
    }

    private void WriteDepths()
    {
        page.Element("h2", "Survival against the repeats");
        page.Element(
            "p",
            "Survival is the share of a perfect gate's signal that is left. What is missing at 0 repeats is the "
                + "apparatus's doing, and the fall from there is the gate's. The circuits differ from depth to depth, "
                + "so the line need not be smooth, but the points should lie on it."
        );
        if (fit.Depths.Any(depth => depth.MeasuredSurvival is not null))
            page.Figures(
                (
                    "Measured (points) and fitted (line)",
                    Charts.ByRepeats(fit.Depths, "survival", 1, depth => (depth.MeasuredSurvival, depth.FittedSurvival))
                )
            );
        page.Folded("The misfit by depth, as a multiple of shot noise", ResultSummary.Depths(fit));
    }

    private void WriteApparatus()
    {
        page.Element("h2", "The apparatus");
        page.Element(
            "p",
            "These errors were fitted with the gate, and are not in its fidelity. Brackets hold 95% intervals. Data "
                + "can hardly tell a thermal population from readout error, so each is less sure than their sum."
        );
        page.Table(ResultSummary.Readout(fit));
        if (fit.Leakage is not null)
            page.Table(ResultSummary.ThirdLevel(fit));
        page.Folded("The pulses", ResultSummary.Pulses(fit));
        if (fit.FittedQubits.Count > 1)
            page.Folded("Readout crosstalk", ResultSummary.Crosstalk(fit));
    }
}
