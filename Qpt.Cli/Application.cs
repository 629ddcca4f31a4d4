using System.CommandLine;

namespace Qpt.Cli;

/// <summary>The exit statuses.</summary>
internal static class Exit
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Stopped = 3;
}

/// <summary>Parses the command line, and turns failures into messages and exit statuses.</summary>
internal static class Application
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new Command("qpt", "Quantum process tomography that survives bad data.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            DemoCommand.Create(terminal),
            new ReconstructCommand(terminal).Command,
            CompareCommand.Create(terminal),
            SimulateCommand.Create(terminal),
            new PlanCommand(terminal).Command,
            new SweepCommand(terminal).Command,
            new ReproduceCommand(terminal).Command,
            ConvertCommand.Create(terminal),
            DevicesCommand.Create(terminal),
        };
        try
        {
            var parsed = root.Parse(
                arguments.Length == 0 ? ["--help"] : arguments,
                new() { ResponseFileTokenReplacer = null }
            );
            if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                string cause = parsed.UnmatchedTokens is [var token, ..]
                    ? $"Unknown argument '{token}'."
                    : parsed.Errors[0].Message;
                string command =
                    parsed.CommandResult.Command == root ? "qpt" : $"qpt {parsed.CommandResult.Command.Name}";
                throw new InvalidInputException($"{cause} " + $"See '{command} --help'.");
            }

            return parsed.Invoke(
                new()
                {
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                    Output = terminal.Output,
                    Error = terminal.Error,
                }
            );
        }
        catch (Exception error)
        {
            bool isUsers = error is InvalidInputException or DeviceException;
            bool isExpected = isUsers || error is IOException or OutOfMemoryException;
            terminal.Error.WriteLine($"error: {(isExpected ? Terminal.Printable(error.Message) : error)}");
            return isUsers ? Exit.BadInput : Exit.Failed;
        }
    }
}
