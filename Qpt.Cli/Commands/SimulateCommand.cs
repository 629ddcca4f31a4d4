using System.CommandLine;

namespace Qpt.Cli;

/// <summary><c>qpt simulate</c>: an experiment, as a data file.</summary>
internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var configurations = Flags.Whole("--configurations", "The number of random settings, or of circuits.");
        var planPath = Flags.Text("--plan", "FILE", "Measure this plan's settings, in place of random ones.");
        var output = Flags.Text("--out", "FILE", "The data file to write.", required: true);
        var command = new Command("simulate", "Simulate an experiment with shot noise and corrupted rows.")
        {
            configurations,
            planPath,
            output,
        };
        var flags = new ExperimentFlags(command);
        command.SetAction(parsed =>
        {
            InvalidInputException.ThrowIf(
                parsed.GetValue(configurations) is null == parsed.GetValue(planPath) is null,
                "Give either --configurations or --plan."
            );
            string? path = parsed.GetValue(output);
            var outputs = new Outputs(terminal, [path], [parsed.GetValue(planPath), .. flags.Inputs(parsed)]);
            var plan = parsed.GetValue(planPath) is { } file ? Plan.Load(file) : null;
            var (truth, options) = flags.Read(parsed, plan);
            var simulation = Simulate(
                truth,
                plan,
                options with
                {
                    Configurations = parsed.GetValue(configurations) ?? 0,
                }
            );
            if (!outputs.Write(path, simulation.Data.Save))
                return Exit.Failed;

            outputs.Terminal.Output.WriteLine(
                $"Wrote {simulation.Data.Rows.Count} rows, "
                    + $"{simulation.Corruption.Count(value => value != 0)} of them corrupted, to {path}."
            );
            return Exit.Done;
        });
        return command;
    }

    private static Simulation Simulate(Target truth, Plan? plan, SimulationOptions options) =>
        truth.Either(
            channel => plan is null ? Simulation.Run(channel, options) : Simulation.Run(channel, plan, options),
            state => plan is null ? Simulation.Run(state, options) : Simulation.Run(state, plan, options)
        );
}
