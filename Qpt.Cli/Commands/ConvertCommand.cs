namespace Qpt.Cli;

/// <summary><c>qpt convert</c>: a channel in another representation or convention.</summary>
internal sealed class ConvertCommand(Command command, Terminal terminal)
{
    private readonly Argument<string> input = command.Operand(
        "CHANNEL",
        "A result, channel or state file, or a gate's name."
    );
    private readonly Option<string?> output = command.Text(
        "--out",
        "FILE",
        "The file to write; its extension, .json, .csv or .npy, chooses the format.",
        required: true
    );
    private readonly Option<Representation> to = command.Choice<Representation>("--to", "The representation.");
    private readonly Option<Convention> whose = command.Choice<Convention>(
        "--convention",
        "Whose qubit order, normalisation and signs to follow."
    );
    private readonly Option<bool> draws = command.Switch(
        "--draws",
        "Write a result's draws, as reconstruct's --save-draws does."
    );

    public int Run(ParseResult parsed)
    {
        var (path, representation, convention) = (parsed.GetValue(output), parsed.GetValue(to), parsed.GetValue(whose));
        var outputs = new Outputs(terminal, [path], parsed.GetValue(input));
        if (parsed.GetValue(draws))
        {
            InvalidInputException.ThrowIf(
                (representation, convention) != default
                    || !Path.GetExtension(path ?? "").Equals(".npy", StringComparison.OrdinalIgnoreCase),
                "The draws are written as chi in the qpt convention, to a .npy file."
            );
            outputs.Write(path, Reconstruction.Load(parsed.GetRequiredValue(input)).SaveDraws);
            return outputs.Status(Exit.Done);
        }

        var source = Target.FindEither(parsed.GetRequiredValue(input));
        terminal.Warn(source.Warnings);
        if (source.Channel is not { } channel)
        {
            InvalidInputException.ThrowIf(
                parsed.GetResult(to) is { Implicit: false },
                "The file holds a state, which is written as its density matrix. Leave out --to."
            );
            outputs.Write(path, file => source.State?.Save(file, convention));
            return outputs.Status(Exit.Done);
        }

        if (!outputs.Write(path, file => channel.Save(file, representation, convention)))
            return Exit.Failed;
        outputs.Terminal.Output.WriteLine(
            $"Wrote {EnumNames.Of(representation)} in the {EnumNames.Of(convention)} convention to {path}."
        );
        if (channel.SuccessProbability < 1)
            terminal.Warn([
                $"The channel is post-selected, and is written divided by its success probability of "
                    + $"{channel.SuccessProbability:G6}.",
            ]);
        return Exit.Done;
    }
}
