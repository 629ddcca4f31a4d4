namespace Qpt.Cli;

/// <summary><c>qpt simulate</c>: an experiment, as a data file.</summary>
internal sealed class SimulateCommand(Command command, Terminal terminal)
{
    private readonly Option<int?> configurations = command.Whole(
        "--configurations",
        "The number of random settings, or of circuits."
    );
    private readonly Option<string?> planPath = command.Text(
        "--plan",
        "FILE",
        "Measure this plan's settings, in place of random ones."
    );
    private readonly Option<string?> output = command.Text("--out", "FILE", "The data file to write.", required: true);
    private readonly ExperimentFlags flags = new(command);

    public int Run(ParseResult parsed)
    {
        InvalidInputException.ThrowIf(
            parsed.GetValue(configurations) is null == parsed.GetValue(planPath) is null,
            "Give either --configurations or --plan."
        );
        string? path = parsed.GetValue(output);
        var outputs = new Outputs(terminal, [path], [parsed.GetValue(planPath), .. flags.Inputs(parsed)]);
        var plan = parsed.GetValue(planPath) is { } file ? Plan.Load(file) : null;
        var (truth, options) = flags.Read(parsed, terminal, plan);
        options = options with { Configurations = parsed.GetValue(configurations) ?? 0 };
        var simulation = truth.Either(
            channel => plan is null ? Simulation.Run(channel, options) : Simulation.Run(channel, plan, options),
            state => plan is null ? Simulation.Run(state, options) : Simulation.Run(state, plan, options)
        );
        if (!outputs.Write(path, simulation.Data.Save))
            return Exit.Failed;

        outputs.Terminal.Output.WriteLine(
            $"Wrote {simulation.Data.Rows.Count} rows, "
                + $"{simulation.Corruption.Count(value => value != 0)} of them corrupted, to {path}."
        );
        return Exit.Done;
    }
}
