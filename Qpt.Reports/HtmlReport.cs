namespace Qpt.Reports;

/// <summary>
/// A result as one page: the answer, then what is wrong with the gate and with the data, and then the matrices.
/// </summary>
internal sealed class HtmlReport(Page page, Reconstruction fit, Score? score)
{
    private const int RowsListed = 500;
    private const int TermsDrawn = 8;

    public static void Write(string path, Reconstruction fit, Score? score, string? command) =>
        Output.Write(path, stream =>
        {
            using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            new HtmlReport(new Page(writer), fit, score).Write(command);
        });

    private static string Style()
    {
        using var stream = typeof(HtmlReport).Assembly.GetManifestResourceStream("report.css") ?? Stream.Null;
        return new StreamReader(stream).ReadToEnd();
    }

    private void Write(string? command)
    {
        string title = fit.Data.Path is { } path ? $"Tomography of {Path.GetFileName(path)}" : "Tomography";
        page.Markup(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
                + "content=\"width=device-width\">"
        );
        page.Element("title", title);
        page.Markup($"<style>{Style()}</style></head><body>");
        page.Element("h1", title);
        WriteAnswer();
        WriteDiagnoses();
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
        page.Markup("</body></html>");
    }

    private void WriteAnswer()
    {
        if (score is null)
        {
            page.Element("p", "No target was given, so there is no fidelity.");
            page.Facts(ResultSummary.Conditions(fit));
            return;
        }

        var figures = ResultSummary.Figures(score);
        var (name, value) = figures[1];
        page.Markup($"<p class=\"headline\">{name}: <b>{value}</b></p>");
        page.Facts([figures[0], .. figures.Skip(2), .. ResultSummary.Conditions(fit)]);
    }

    private void WriteDiagnoses()
    {
        var diagnoses = score?.Diagnoses ?? fit.Diagnoses;
        if (diagnoses.Count == 0)
        {
            page.Element("p", "No check found a fault beyond any flagged rows.", "sound");
            return;
        }

        page.Markup("<ul class=\"warnings\">");
        foreach (var diagnosis in diagnoses)
            page.Markup($"<li><code>{Page.Escape(diagnosis.Code)}</code> {Page.Escape(diagnosis.Message)}</li>");
        page.Markup("</ul>");
    }

    private void WriteBudget()
    {
        if (score?.Budget is not { } budget)
            return;
        page.Element("h2", "The error after the gate");
        if (budget.Note is not null)
            page.Element("p", budget.Note);
        if (budget.Terms.Count == 0)
            return;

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
