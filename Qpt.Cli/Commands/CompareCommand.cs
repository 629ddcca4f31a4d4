using System.CommandLine;
using Qpt.Formats;
using Qpt.Results;

namespace Qpt.Cli;

/// <summary><c>qpt compare</c>: the figures of any channel against a target, with no data.</summary>
internal static class CompareCommand
{
    public static Command Create(Terminal terminal)
    {
        var input = new Argument<string>("CHANNEL") { Description = "A result or channel file, or a gate's name." };
        var target = Flags.Text("--target", "G", $"A channel file, or one of: {Gates.NameList}.", required: true);
        var output = Flags.Text("--out", "FILE", "Write the figures as JSON; - is standard output.");
        var command = new Command(
            "compare",
            "Give a channel's fidelity, error budget and diamond distance to a target."
        )
        {
            input,
            target,
            output,
        };
        command.SetAction(parsed =>
            Run(
                terminal,
                parsed.GetRequiredValue(input),
                parsed.GetRequiredValue(target) ?? "",
                parsed.GetValue(output)
            )
        );
        return command;
    }

    private static int Run(Terminal terminal, string input, string targetName, string? path)
    {
        var outputs = new Outputs(terminal, [path], input, targetName);

        // A result keeps its warnings, and the intervals for the target that it was saved with.
        var (channel, saved) =
            Gates.Find(input) is null && File.Exists(input)
                ? ResultReader.ReadGate(input)
                : (Target.FindChannel(input), null);
        var target = Target.FindChannel(targetName);
        var score = saved?.ScoreAgainst(target, targetName) ?? Score.Of(channel, target, targetName);
        score = score with { Diamond = Target.Diamond(channel, target, terminal) };
        outputs.Write(path, file => ScoreFile.WriteComparison(file, channel, score));
        Summary.Print(outputs.Terminal, channel, score);
        return outputs.Status(Exit.Done);
    }
}
