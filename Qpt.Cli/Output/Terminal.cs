using System.Diagnostics;
using Spectre.Console;

namespace Qpt.Cli;

/// <summary>
/// Where the tool talks: results to <paramref name="Output"/>, and progress and warnings to <paramref name="Error"/>.
/// </summary>
/// <param name="Output">Standard output.</param>
/// <param name="Error">Standard error.</param>
/// <param name="IsInteractive">Whether standard error is a terminal that can redraw a line.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Error, bool IsInteractive, CancellationToken Cancellation)
{
    public const int Columns = 80;

    private const string Gap = "  ";

    /// <summary>In a pipe, progress after the first line comes no more often than this.</summary>
    private static readonly TimeSpan LineInterval = TimeSpan.FromSeconds(1);

    /// <summary>Opens standard input.</summary>
    public Func<Stream> OpenInput { get; init; } = Console.OpenStandardInput;

    /// <summary>Whether work that heeds <see cref="Cancellation"/> has begun.</summary>
    public bool HasStartedWork { get; private set; }

    /// <summary>Keeps a file's control characters from reaching the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    /// <summary>Breaks text at spaces into lines of at most this width. A longer word is broken too.</summary>
    public static IEnumerable<string> Wrap(string text, int width)
    {
        for (text = Printable(text); text.Length > width; text = text.TrimStart(' '))
        {
            int end = text.LastIndexOf(' ', width) is > 0 and var space ? space : width;
            yield return text[..end];
            text = text[end..];
        }

        yield return text;
    }

    /// <summary>In a pipe each warning is one line, for programs to read.</summary>
    public void Warn(IEnumerable<string> warnings)
    {
        const string Prefix = "warning: ";
        foreach (string warning in warnings)
            Error.WriteLine(
                Prefix
                    + string.Join(
                        $"\n{new string(' ', Prefix.Length)}",
                        Wrap(warning, IsInteractive ? Columns - Prefix.Length : int.MaxValue)
                    )
            );
    }

    public void Warn(IReadOnlyList<Diagnosis> diagnoses) =>
        Warn(diagnoses.Select(diagnosis => $"{diagnosis.Message} [{diagnosis.Code}]"));

    /// <summary>Writes names beside their values, which continue on further lines.</summary>
    public void Facts(IReadOnlyList<(string Name, string Value)> facts)
    {
        int width = facts.Max(fact => fact.Name.Length) + Gap.Length;
        Table([
            .. facts.SelectMany(fact =>
                Wrap(fact.Value, Columns - width).Select((line, index) => new[] { index == 0 ? fact.Name : "", line })
            ),
        ]);
    }

    /// <summary>Writes rows with their columns aligned. The widest column is cut short if they would not fit.</summary>
    public void Table(IReadOnlyList<IReadOnlyList<string>> rows, int mostColumns = int.MaxValue)
    {
        int[] widths = [.. Enumerable.Range(0, rows[0].Count).Select(column => rows.Max(row => row[column].Length))];
        int excess = widths.Sum() + (Gap.Length * (widths.Length - 1)) - mostColumns;
        widths[Array.IndexOf(widths, widths.Max())] -= Math.Clamp(excess, 0, widths.Max() - 1);
        string Fitted(string cell, int column) =>
            cell.Length > widths[column] ? cell[..(widths[column] - 1)] + "…" : cell.PadRight(widths[column]);
        foreach (var row in rows)
            Output.WriteLine(Printable(string.Join(Gap, row.Select(Fitted)).TrimEnd()));
    }

    /// <summary>A table under a title, after an empty line.</summary>
    public void Section(string title, IReadOnlyList<IReadOnlyList<string>> rows)
    {
        Output.WriteLine($"\n{title}");
        Table(rows, Columns);
    }

    /// <summary>
    /// Runs work that reports a description and a fraction: as a bar on a terminal, and as plain lines in a pipe.
    /// </summary>
    public T WithProgress<T>(Func<Action<string, double>, T> work)
    {
        HasStartedWork = true;
        if (IsInteractive)
            return WithBar(work);
        long last = 0;
        return work(
            (description, fraction) =>
            {
                if (last != 0 && Stopwatch.GetElapsedTime(last) < LineInterval)
                    return;
                last = Stopwatch.GetTimestamp();
                Error.WriteLine($"{description} ({100 * fraction:F0}%)");
            }
        );
    }

    public Reconstruction Reconstruct(TomographyData data, ReconstructionOptions options)
    {
        static string Describe(SolveProgress now) =>
            $"{now.Stage}, iteration {now.Iterations}{(now.Gap is { } gap ? $", gap {gap:0.0e0}" : "")}";
        return WithProgress(report =>
            Tomography.Reconstruct(
                data,
                options,
                new Reporter<SolveProgress>(now => report(Describe(now), now.Fraction)),
                Cancellation
            )
        );
    }

    public IReadOnlyList<Reconstruction> ReconstructAll(
        IReadOnlyList<TomographyData> sets,
        ReconstructionOptions options
    ) =>
        WithProgress(report =>
        {
            void Report(int done) => report($"{done} of {sets.Count} experiments", (double)done / sets.Count);
            Report(0);
            return Tomography.ReconstructAll(sets, options, new Reporter<int>(Report), Cancellation);
        });

    private T WithBar<T>(Func<Action<string, double>, T> work) =>
        AnsiConsole
            .Create(new() { Out = new AnsiConsoleOutput(Error), Interactive = InteractionSupport.Yes })
            .Progress()
            .AutoClear(true)
            .Columns(new ProgressBarColumn { Width = 24 }, new ElapsedTimeColumn(), new TaskDescriptionColumn())
            .Start(context =>
            {
                var task = context.AddTask("starting", maxValue: 1);

                // A task that reaches its maximum stops its clock, and another stage may follow.
                return work(
                    (description, fraction) =>
                        (task.Description, task.Value) = (Markup.Escape(description), Math.Min(fraction, 0.999))
                );
            });
}
