using System.Diagnostics;
using Spectre.Console;

namespace Qpt.Cli;

/// <summary>Where the tool talks: results to <paramref name="Output"/>, and progress and warnings to <paramref name="Error"/>.</summary>
/// <param name="Output">Standard output.</param>
/// <param name="Error">Standard error.</param>
/// <param name="IsInteractive">Whether standard error is a terminal that can redraw a line.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool IsInteractive, CancellationToken Cancellation)
{
    /// <summary>In a pipe, progress after the first line comes no more often than this.</summary>
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(1);

    /// <summary>Whether work that heeds <see cref="Cancellation"/> has begun.</summary>
    public bool HasStartedWork { get; private set; }

    /// <summary>Keeps a file's control characters from reaching the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
            Error.WriteLine($"warning: {Printable(warning)}");
    }

    /// <summary>Writes rows with their columns aligned.</summary>
    public void Table(IReadOnlyList<string[]> rows)
    {
        int[] widths = [.. Enumerable.Range(0, rows[0].Length).Select(column => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
            Output.WriteLine(Printable(string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd()));
    }

    /// <summary>Runs work that reports a description and a fraction: as a bar on a terminal, and as plain lines in a pipe.</summary>
    public T WithProgress<T>(Func<Action<string, double>, T> work)
    {
        HasStartedWork = true;
        if (IsInteractive)
            return WithBar(work);
        long last = 0;
        return work((description, fraction) =>
        {
            if (last != 0 && Stopwatch.GetElapsedTime(last) < LineInterval)
                return;
            last = Stopwatch.GetTimestamp();
            Error.WriteLine($"{description} ({100 * fraction:F0}%)");
        });
    }

    public Reconstruction Reconstruct(TomographyData data, ReconstructionOptions options) =>
        WithProgress(report => Tomography.Reconstruct(data, options, new SolveReporter(report), Cancellation));

    private T WithBar<T>(Func<Action<string, double>, T> work) => AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Error), Interactive = InteractionSupport.Yes })
        .Progress().AutoClear(true).Columns(new ProgressBarColumn { Width = 24 }, new ElapsedTimeColumn(), new TaskDescriptionColumn())
        .Start(context =>
        {
            var task = context.AddTask("starting", maxValue: 1);

            // A task that reaches its maximum stops its clock, and another stage may follow.
            return work((description, fraction) => (task.Description, task.Value) = (Markup.Escape(description), Math.Min(fraction, 0.999)));
        });

    private sealed class SolveReporter(Action<string, double> report) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => report($"{value.Stage}, iteration {value.Iterations}{(value.Gap is { } gap ? $", gap {gap:0.0e0}" : "")}", value.Fraction);
    }
}
