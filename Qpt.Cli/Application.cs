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
        };
        void Add(string name, string description, Func<Command, Func<ParseResult, int>> declare)
        {
            var command = new Command(name, description);
            command.SetAction(declare(command));
            root.Add(command);
        }

        Add("demo", "Simulate a good gate in a poor lab, reconstruct it, and compare with the truth.", command =>
            new DemoCommand(command, terminal).Run
        );
        Add("reconstruct", "Recover a channel or a state, and the corrupted rows, from a data file.", command =>
            new ReconstructCommand(command, terminal).Run
        );
        Add("compare", "Score a channel against a target, or tell what changed between results.", command =>
            new CompareCommand(command, terminal).Run
        );
        Add("simulate", "Simulate an experiment with shot noise and corrupted rows.", command =>
            new SimulateCommand(command, terminal).Run
        );
        Add("plan", "Write a list of settings, as a data file that needs only its counts.", command =>
            new PlanCommand(command, terminal).Run
        );
        Add("sweep", "Simulate and reconstruct many times; an interrupted sweep resumes.", command =>
            new SweepCommand(command, terminal).Run
        );
        Add(
            "reproduce",
            "Redraw the paper's results with the real lasso, the complex lasso and the robust quick fit.",
            command => new ReproduceCommand(command, terminal).Run
        );
        Add("convert", "Write a channel as chi, Choi, Kraus, the transfer matrix or the superoperator.", command =>
            new ConvertCommand(command, terminal).Run
        );
        Add("devices", "List the devices.", command => new DevicesCommand(command, terminal).Run);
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
                throw new InvalidInputException($"{cause} See '{command} --help'.");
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
