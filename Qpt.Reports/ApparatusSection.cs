namespace Qpt.Reports;

/// <summary>The part of the page that tells the gate from the apparatus.</summary>
internal sealed class ApparatusSection(Page page, Reconstruction fit)
{
    public void Write()
    {
        if (fit.Depths.Count > 1)
            WriteDepths();
        if (fit.Apparatus == ApparatusKind.Fitted)
            WriteApparatus();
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
            page.Figures(("Measured (points) and fitted (line)", Charts.Survival(fit.Depths)));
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
        page.Folded("The pulses", ResultSummary.Pulses(fit));
        if (fit.FittedQubits.Count > 1)
            page.Folded("Readout crosstalk", ResultSummary.Crosstalk(fit));
    }
}
