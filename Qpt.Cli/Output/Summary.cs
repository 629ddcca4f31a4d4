using Qpt.Formats.Tables;
using Qpt.Reports;
using Qpt.Results;

namespace Qpt.Cli;

/// <summary>Prints a result or a comparison, within the 80 columns of a terminal.</summary>
internal static class Summary
{
    private const int RowsShown = 8;
    private const int TermsShown = 6;

    public static void Print(Terminal terminal, Reconstruction fit, Score? score)
    {
        var summary = new ResultSummary(fit);
        terminal.Facts([
            .. score is null ? [] : new ScoreSummary(score).Lines(),
            .. summary.Conditions(),
            .. summary.Details(),
        ]);
        PrintTerms(terminal, score?.Budget);
        if (fit.Flagged.Count > 0)
        {
            terminal.Output.WriteLine(
                fit.Flagged.Count > RowsShown ? $"\nThe {RowsShown} worst rows:" : "\nThe flagged rows:"
            );
            terminal.Table(
                [ResultSummary.RowHeadings, .. summary.WorstRows.Take(RowsShown).Select(summary.RowCells)],
                Terminal.Columns
            );
        }

        terminal.Warn(score?.Diagnoses ?? fit.Diagnoses);
    }

    public static void Print(Terminal terminal, Channel channel, Score score)
    {
        terminal.Facts([
            .. new ScoreSummary(score).Lines(),
            ["Purity", $"{channel.Purity:F4}"],
            ["Unitarity", $"{channel.Unitarity:F4}"],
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
        terminal.Table([ScoreSummary.TermHeadings, .. shown.Select(ScoreSummary.TermCells)]);
    }
}
