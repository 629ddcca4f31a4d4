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
            InvalidInputException.ThrowIf(
                HoldsMeasurements(parsed.GetValue(output)!),
                $"{parsed.GetValue(output)}: This file holds measurements, which a plan would erase. "
                    + $"Choose another name."
            );
            var rows = Simulation.Plan(
                parsed.GetValue(scheme),
                parsed.GetValue(qubits)!.Value,
                parsed.GetValue(configurations)!.Value,
                parsed.GetValue(seed) ?? 0
            );
            CsvDataWriter.WritePlan(parsed.GetValue(output)!, rows, parsed.GetValue(shots) ?? 1000);
            string counted = rows[0].Outcome.IsPauli ? "the observable gave +1" : "the projector clicked";
            terminal.Output.WriteLine(
                $"Wrote {rows.Count} settings to {parsed.GetValue(output)}. Under counts, enter how often {counted}."
            );
        });
        return command;
    }

    /// <summary>
    /// A plan is filled in where it lies, so repeating the command must not wipe it, even when it is half done.
    /// </summary>
    private static bool HoldsMeasurements(string path) =>
        File.Exists(path)
        && new FileInfo(path).Length > 0
        && File.ReadLines(path)
            .Skip(1)
            .Any(line => line.Split(',', ';', '\t').Count(cell => cell.Any(char.IsAsciiDigit)) > 1);
}
