using System.CommandLine;

namespace Qpt.Cli;

/// <summary><c>qpt simulate</c>: the paper's experiment, as a data file.</summary>
internal static class SimulateCommand
{
    public static Command Create(Terminal terminal)
    {
        var configurations = Flags.Whole(
            "--configurations",
            "The number of random settings, or of circuits.",
            required: true
        );
        var output = Flags.Text("--out", "FILE", "The data file to write.", required: true);
        var command = new Command("simulate", "Simulate an experiment with shot noise and corrupted rows.")
        {
            configurations,
            output,
        };
        var flags = new ExperimentFlags(command);
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(output)!;
            var outputs = new Outputs(terminal, [path], flags.Inputs(parsed));
            var experiment = flags.Read(parsed);
            var simulation = experiment.Run(parsed.GetValue(configurations)!.Value, experiment.Options.Seed);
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
}
