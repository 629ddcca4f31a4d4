namespace Qpt.Cli;

/// <summary><c>qpt compare</c>: one channel against a target, or several results against each other.</summary>
internal sealed class CompareCommand(Command command, Terminal terminal)
{
    private readonly Argument<string[]> inputs = command.Operands(
        "CHANNEL",
        "A result or channel file, or a gate's name; or two or more files, in their order."
    );
    private readonly Option<string?> targetName = command.Text(
        "--target",
        "G",
        $"A .json, .npy or .qasm file, or one of: {Gates.NameList}. Several results need none."
    );
    private readonly Option<string?> output = command.Text(
        "--out",
        "FILE",
        "Write the figures as JSON; - is standard output."
    );
    private readonly Option<string?> report = command.Text(
        "--report",
        "FILE",
        "Draw several results on one self-contained HTML page."
    );

    public int Run(ParseResult parsed)
    {
        var (sources, name) = (parsed.GetRequiredValue(inputs), parsed.GetValue(targetName));
        var (path, page) = (parsed.GetValue(output), parsed.GetValue(report));
        var outputs = new Outputs(terminal, [path, page], [name, .. sources]);
        if (sources is [var source])
        {
            InvalidInputException.ThrowIf(name is null, "Give --target, or a second result to compare with.");
            InvalidInputException.ThrowIf(page is not null, "--report needs two or more results.");
            var score = Target.WithDiamond(ScoreOf(source, name), terminal);
            outputs.Write(path, score.Save);
            Printout.Print(outputs.Terminal, score);
            return outputs.Status(Exit.Done);
        }

        var comparison = name is null
            ? Comparison.OfFiles(sources)
            : Comparison.OfFiles(sources, Target.FindChannel(name), name);
        outputs.Write(path, comparison.Save);
        outputs.Write(page, file => Report.SaveComparison(file, comparison));
        ComparisonPrintout.Print(outputs.Terminal, comparison);
        return outputs.Status(Exit.Done);
    }

    private static Score ScoreOf(string source, string name) =>
        Target.IsFile(source, Gates.Named)
            ? Score.OfFile(source, Target.FindChannel(name), name)
            : Target.FindChannel(source).ScoreAgainst(Target.FindChannel(name), name);
}
