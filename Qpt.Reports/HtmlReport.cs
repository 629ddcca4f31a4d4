namespace Qpt.Reports;

/// <summary>
/// A result as one page: the answer, what to do about it, what is wrong with the data, and then the matrices.
/// </summary>
internal sealed class HtmlReport(Page page, Reconstruction fit, Score? score)
{
    private const int RowsListed = 500;
    private const int TermsDrawn = 8;

    public static void Write(string path, Reconstruction fit, Score? score, string? command) =>
        Page.Write(path, fit.Data.Path is { } data ? $"Tomography of {Path.GetFileName(data)}" : "Tomography", page =>
            new HtmlReport(page, fit, score).Write(command)
        );

    private void Write(string? command)
    {
        WriteAnswer();
        WriteDiagnoses();
        new AdviceSection(page, fit, score).Write();
        page.Element("h2", "What the figures rest on");
        page.Facts([.. score is null ? [] : ResultSummary.Figures(score).Skip(2), .. ResultSummary.Conditions(fit)]);
        WriteBudget();
        new ApparatusSection(page, fit).Write();
        WriteResiduals();
        new MatrixSection(page, fit, score).Write();

        page.Element("h2", "How this was made");
        page.Facts([
            .. ResultSummary.Details(fit),
            ("Version", $"QptGpu {Tomography.Version}, seed {fit.Options.Seed}"),
        ]);
        if (command is not null)
            page.Element("pre", command);
    }

    private void WriteAnswer()
    {
        if (score is null)
        {
            page.Element("p", "No target was given, so there is no fidelity.");
            return;
        }

        var figures = ResultSummary.Figures(score);
        page.Headline(figures[1].Name, figures[1].Value);
        page.Facts([figures[0], .. ResultSummary.Prospects(score)]);
        if (ResultSummary.Prospects(score).Count > 0)
            page.Element(
                "p",
                "Z rotations are free, since they are done in software. Perfect pulses would remove every coherent "
                    + "error, and leave the random ones and any leakage.",
                "note"
            );
    }

    private void WriteDiagnoses()
    {
        var diagnoses = score?.Diagnoses ?? fit.Diagnoses;
        page.Warnings(diagnoses);
        if (diagnoses.Count == 0)
            page.Element("p", "No check found a fault beyond any flagged rows.", "sound");
    }

    private void WriteBudget()
    {
        if (score?.Budget is not { Terms.Count: > 0 } budget)
            return;
        page.Element("h2", "The error after the gate");
        page.Element(
            "p",
            "A Hamiltonian term h is a rotation by 2h about its Pauli string, and costs h² of fidelity. A "
                + "stochastic term is the probability of that error. Orange terms stand out from the noise, "
                + "allowing for how many there are."
        );
        (string, string) Chart(ErrorKind kind, string caption) =>
            (caption, Charts.Terms([.. budget.Terms.Where(term => term.Kind == kind).Take(TermsDrawn)]));
        page.Figures(
            new[] { (ErrorKind.Hamiltonian, "Hamiltonian terms"), (ErrorKind.Stochastic, "Stochastic terms") }
                .Where(chart => budget.Terms.Any(term => term.Kind == chart.Item1))
                .Select(chart => Chart(chart.Item1, chart.Item2))
        );
        page.Folded("The terms as a table", ResultSummary.Terms(budget.Terms));
    }

    private void WriteResiduals()
    {
        page.Element("h2", "Residuals");
        page.Element(
            "p",
            "Clean rows lie within about ±3. Drift shows as a trend, and a bad job as a block. Flagged rows "
                + "are orange, and those beyond the axis are drawn at its end."
        );
        page.Figures(
            ("Residuals in the order of the file", Charts.Residuals(fit)),
            ("Measured against fitted", Charts.Fit(fit))
        );
        if (fit.Flagged.Count == 0)
            return;
        string which = fit.Flagged.Count > RowsListed ? $"The worst {RowsListed} of the" : "The";
        string rows = $"{fit.Flagged.Count} flagged row{(fit.Flagged.Count == 1 ? "" : "s")}";
        page.Folded($"{which} {rows}", ResultSummary.FlaggedRows(fit, RowsListed));
    }
}
