namespace Qpt.Cli;

/// <summary><c>qpt compare</c>: the figures of any channel against a target, with no data.</summary>
internal sealed class CompareCommand(Command command, Terminal terminal)
{
    private readonly Argument<string> input = command.Operand("CHANNEL", "A result or channel file, or a gate's name.");
    private readonly Option<string?> targetName = command.Text(
        "--target",
        "G",
        $"A channel file, or one of: {Gates.NameList}.",
        required: true
    );
    private readonly Option<string?> output = command.Text(
        "--out",
        "FILE",
        "Write the figures as JSON; - is standard output."
    );

    public int Run(ParseResult parsed)
    {
        var (source, name, path) = (
            parsed.GetRequiredValue(input),
            parsed.GetValue(targetName) ?? "",
            parsed.GetValue(output)
        );
        var outputs = new Outputs(terminal, [path], source, name);
        var target = Target.FindChannel(name);
        var score = Target.IsFile(source, Gates.Named)
            ? Score.OfFile(source, target, name)
            : Target.FindChannel(source).ScoreAgainst(target, name);
        score = Target.WithDiamond(score, terminal);
        outputs.Write(path, score.Save);
        Printout.Print(outputs.Terminal, score);
        return outputs.Status(Exit.Done);
    }
}
