using System.CommandLine;
using Qpt.Formats;

namespace Qpt.Cli;

/// <summary><c>qpt plan</c>: a random list of settings to measure.</summary>
internal static class PlanCommand
{
    public static Command Create(Terminal terminal)
    {
        var qubits = Flags.Whole("--qubits", "The size of the gate or state.", required: true);
        var configurations = Flags.Whole("--configurations", "The number of random settings.", required: true);
        var output = Flags.Text("--out", "FILE", "The CSV file to write.", required: true);
        var scheme = Flags.Choice<Scheme>("--scheme", "What is prepared and measured.");
        Option<int?> shots = Flags.Whole("--shots", "The trials of each row. Default: 1000.");
        Option<int?> seed = Flags.Seed();
        var command = new Command("plan", "Write a random list of settings, as a data file that needs only its counts.")
        {
            qubits,
            configurations,
            output,
            scheme,
            shots,
            seed,
        };
        command.SetAction(parsed =>
        {
            InvalidInputException.ThrowIf(parsed.GetValue(shots) <= 0, "The number of shots must be above zero.");
            var outputs = new Outputs(terminal, [parsed.GetValue(output)]);
            var rows = Simulation.Plan(
                parsed.GetValue(scheme),
                parsed.GetValue(qubits)!.Value,
                parsed.GetValue(configurations)!.Value,
                parsed.GetValue(seed) ?? 0
            );
            if (
                !outputs.Write(parsed.GetValue(output), file =>
                    CsvDataWriter.WritePlan(file, rows, parsed.GetValue(shots) ?? 1000)
                )
            )
                return Exit.Failed;

            string counted = rows[0].Outcome.IsPauli ? "the observable gave +1" : "the projector clicked";
            outputs.Terminal.Output.WriteLine(
                $"Wrote {rows.Count} settings to {parsed.GetValue(output)}. Under counts, enter how often {counted}."
            );
            return Exit.Done;
        });
        return command;
    }
}
