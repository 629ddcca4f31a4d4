using System.Globalization;

namespace Qpt.Cli;

/// <summary>Runs sweeps with progress on the terminal, for the commands that can be cut into shards.</summary>
internal sealed class SweepRunner(Command command, Terminal terminal)
{
    private readonly Option<string?> shardFlag = command.Text(
        "--shard",
        "I/N",
        "Do only share I, from 0, of N. The same command without this flag gathers the shares."
    );

    /// <summary>
    /// The sweeps. If it was only a shard, or was interrupted, there are none, and the status says which.
    /// </summary>
    public (Sweep[]? Sweeps, int Status) Run(
        ParseResult parsed,
        IReadOnlyList<(Target Truth, SweepOptions Options)> studies,
        string journal
    )
    {
        var shard = ReadShard(parsed.GetValue(shardFlag));
        var sweeps = terminal.WithProgress(report =>
            studies
                .Select(
                    (study, index) =>
                    {
                        var options = study.Options with { Journal = journal, Shard = shard };
                        string part = studies.Count > 1 ? $"curve {index + 1} of {studies.Count}, " : "";
                        var progress = new Reporter<(int Done, int All)>(runs =>
                            report(
                                $"{part}run {runs.Done} of {runs.All}",
                                (index + (runs.Done / (double)runs.All)) / studies.Count
                            )
                        );
                        return study.Truth.Either(
                            channel => Sweep.Run(channel, options, progress, terminal.Cancellation),
                            state => Sweep.RunState(state, options, progress, terminal.Cancellation)
                        );
                    }
                )
                .ToArray()
        );

        int finished = sweeps.Sum(sweep => sweep.Finished);
        int total = sweeps.Sum(sweep => sweep.Total);
        if (finished < total)
        {
            terminal.Warn([$"Interrupted with {finished} of {total} runs finished. The same command resumes."]);
            return (null, Exit.Stopped);
        }

        if (shard is not null)
        {
            terminal.Output.WriteLine(
                $"This shard's {total} runs are done. The same command without --shard gathers all the shards."
            );
            return (null, Exit.Done);
        }

        int stopped = sweeps.SelectMany(sweep => sweep.Points).Sum(point => point.Unconverged);
        if (stopped > 0)
            terminal.Warn([
                $"{stopped} runs reached a limit before they converged; the table counts them under unconverged.",
            ]);
        return (sweeps, stopped > 0 ? Exit.Stopped : Exit.Done);
    }

    private static (int, int)? ReadShard(string? text)
    {
        if (text is null)
            return null;
        return
            text.Split('/') is [var first, var second]
            && int.TryParse(first, CultureInfo.InvariantCulture, out int index)
            && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
            ? (index, count)
            : throw new InvalidInputException($"--shard takes two whole numbers such as 0/8, not '{text}'.");
    }
}
