namespace Qpt.Cli;

/// <summary>Prints a result or a score, within the 80 columns of a terminal.</summary>
internal static class Printout
{
    private const int RowsShown = 8;
    private const int TermsShown = 6;

    public static void Print(Terminal terminal, Reconstruction fit, Score? score)
    {
        terminal.Facts([
            .. score is null ? [] : ResultSummary.Figures(score).Concat(ResultSummary.Prospects(score)),
            .. ResultSummary.Conditions(fit),
            .. ResultSummary.Details(fit),
        ]);
        PrintAdvice(terminal, score, fit.FSim);
        if (fit.Leakage is { } leakage)
            terminal.Section("Leakage in one gate:", ResultSummary.LeakageByInput(leakage));
        if (fit.Apparatus == ApparatusKind.Fitted)
            terminal.Section(
                "The apparatus (the result and the report have its pulses too):",
                ResultSummary.Readout(fit)
            );
        if (fit.Depths.Count > 1)
            terminal.Section("By repeats (the misfit is a multiple of shot noise):", ResultSummary.Depths(fit));
        if (fit.Flagged.Count > 0)
            terminal.Section(
                fit.Flagged.Count > RowsShown ? $"The {RowsShown} worst rows:" : "The flagged rows:",
                ResultSummary.FlaggedRows(fit, RowsShown)
            );
        terminal.Warn(score?.Diagnoses ?? fit.Diagnoses);
    }

    public static void Print(Terminal terminal, Score score)
    {
        terminal.Facts([
            .. ResultSummary.Figures(score),
            .. ResultSummary.Prospects(score),
            ("Purity", $"{score.Channel?.Purity:F4}"),
            ("Unitarity", $"{score.Channel?.Unitarity:F4}"),
        ]);
        PrintAdvice(terminal, score, score.FSim);
        terminal.Warn(score.Diagnoses);
    }

    private static void PrintAdvice(Terminal terminal, Score? score, FSimAngles? angles)
    {
        PrintTerms(terminal, score?.Budget);
        if (score?.VirtualZ is { } phases)
            terminal.Section("The free Z rotations to add:", ResultSummary.Rotations(phases));
        if (angles is not null)
            terminal.Section(
                "The fSim angles:",
                [.. ResultSummary.Angles(angles).Select(angle => new[] { angle.Name, angle.Value })]
            );
    }

    private static void PrintTerms(Terminal terminal, ErrorBudget? budget)
    {
        if (budget?.Note is { } note)
            terminal.Output.WriteLine($"\n{string.Join('\n', Terminal.Wrap(note, Terminal.Columns))}");
        if (budget is not { Terms.Count: > 0 })
            return;

        // A small stochastic term can cost more than a large Hamiltonian one, so those that stand out come first.
        var shown = budget
            .Terms.OrderByDescending(term => term.StandsOut)
            .Take(TermsShown)
            .OrderByDescending(term => Math.Abs(term.Value));
        terminal.Section("The largest error terms (H: half an angle; S: a probability):", ResultSummary.Terms(shown));
    }
}
