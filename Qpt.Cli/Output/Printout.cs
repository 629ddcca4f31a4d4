namespace Qpt.Cli;

/// <summary>Prints a result or a comparison, within the 80 columns of a terminal.</summary>
internal static class Printout
{
    private const int RowsShown = 8;
    private const int TermsShown = 6;

    public static void Print(Terminal terminal, Reconstruction fit, Score? score)
    {
        terminal.Facts([
            .. score is null ? [] : ResultSummary.Figures(score),
            .. ResultSummary.Conditions(fit),
            .. ResultSummary.Details(fit),
        ]);
        PrintTerms(terminal, score?.Budget);
        if (fit.Apparatus == ApparatusKind.Fitted)
        {
            terminal.Output.WriteLine("\nThe apparatus (the result and the report have its pulses too):");
            terminal.Table(ResultSummary.Readout(fit));
        }

        if (fit.Depths.Count > 1)
        {
            terminal.Output.WriteLine("\nBy repeats (the misfit is a multiple of shot noise):");
            terminal.Table(ResultSummary.Depths(fit));
        }

        if (fit.Flagged.Count > 0)
        {
            terminal.Output.WriteLine(
                fit.Flagged.Count > RowsShown ? $"\nThe {RowsShown} worst rows:" : "\nThe flagged rows:"
            );
            terminal.Table(ResultSummary.FlaggedRows(fit, RowsShown), Terminal.Columns);
        }

        terminal.Warn(score?.Diagnoses ?? fit.Diagnoses);
    }

    public static void Print(Terminal terminal, Score score)
    {
        terminal.Facts([
            .. ResultSummary.Figures(score),
            ("Purity", $"{score.Channel?.Purity:F4}"),
            ("Unitarity", $"{score.Channel?.Unitarity:F4}"),
        ]);
        PrintTerms(terminal, score.Budget);
        terminal.Warn(score.Diagnoses);
    }

    private static void PrintTerms(Terminal terminal, ErrorBudget? budget)
    {
        if (budget?.Note is { } note)
            terminal.Output.WriteLine($"\n{string.Join('\n', Terminal.Wrap(note, Terminal.Columns))}");
        if (budget is not { Terms.Count: > 0 })
            return;

        // A small stochastic term can cost more than a large Hamiltonian one, so those that stand out come first.
        terminal.Output.WriteLine("\nThe largest error terms (H: half an angle; S: a probability):");
        var shown = budget
            .Terms.OrderByDescending(term => term.StandsOut)
            .Take(TermsShown)
            .OrderByDescending(term => Math.Abs(term.Value));
        terminal.Table(ResultSummary.Terms(shown));
    }
}
