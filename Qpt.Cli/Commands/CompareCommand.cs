using System.CommandLine;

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

        var target = Target.FindChannel(targetName);
        var score = Target.IsFile(input, Gates.Named)
            ? Score.OfFile(input, target, targetName)
            : Target.FindChannel(input).ScoreAgainst(target, targetName);
        score = Target.WithDiamond(score, terminal);
        outputs.Write(path, score.Save);
        Printout.Print(outputs.Terminal, score);
        return outputs.Status(Exit.Done);
    }
}
