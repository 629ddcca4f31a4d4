using System.CommandLine;

namespace Qpt.Cli;

/// <summary><c>qpt convert</c>: a channel in another representation or convention.</summary>
internal static class ConvertCommand
{
    public static Command Create(Terminal terminal)
    {
        var input = new Argument<string>("CHANNEL") { Description = "A result or channel file, or a gate's name." };
        var output = Flags.Text(
            "--out",
            "FILE",
            "The file to write; its extension, .json, .csv or .npy, chooses the format.",
            required: true
        );
        var representation = Flags.Choice<Representation>("--to", "The representation.");
        var convention = Flags.Choice<Convention>(
            "--convention",
            "Whose qubit order, normalisation and signs to follow."
        );
        var command = new Command(
            "convert",
            "Write a channel as chi, Choi, Kraus, the transfer matrix or the superoperator."
        )
        {
            input,
            output,
            representation,
            convention,
        };
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(output)!;
            var outputs = new Outputs(terminal, [path], parsed.GetValue(input));
            var channel = Target.FindChannel(parsed.GetValue(input)!);
            if (
                !outputs.Write(path, file =>
                    channel.Save(file, parsed.GetValue(representation), parsed.GetValue(convention))
                )
            )
                return Exit.Failed;
            outputs.Terminal.Output.WriteLine(
                $"Wrote {EnumNames.Of(parsed.GetValue(representation))} in the "
                    + $"{EnumNames.Of(parsed.GetValue(convention))} convention to {path}."
            );
            if (channel.SuccessProbability < 1)
                terminal.Warn([
                    $"The channel is post-selected, and is written divided by its success probability of "
                        + $"{channel.SuccessProbability:G6}.",
                ]);
            return Exit.Done;
        });
        return command;
    }
}
