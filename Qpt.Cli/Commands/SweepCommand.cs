using System.Globalization;

namespace Qpt.Cli;

/// <summary><c>qpt sweep</c>: fidelity and MSE against the number of settings.</summary>
internal sealed class SweepCommand(Command command, Terminal terminal)
{
    private readonly Option<string?> configurations = command.Text(
        "--configurations",
        "M,M,...",
        "The numbers of settings, such as 32,48,64.",
        required: true
    );
    private readonly Option<int?> runs = command.Whole("--runs", "The runs at each number. Default: 20.");
    private readonly Option<string?> output = command.Text(
        "--out",
        "FILE",
        "The CSV file. The plots (.png, .svg) and the finished runs (.runs) go beside it.",
        required: true
    );
    private readonly Option<bool> lossy = command.Switch("--lossy", "Fit a post-selected, trace-non-increasing gate.");
    private readonly SweepRunner runner = new(command, terminal);
    private readonly ExperimentFlags experimentFlags = new(command);
    private readonly EstimatorFlags estimatorFlags = new(command, "0");

    private static int Size(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int size)
            ? size
            : throw new InvalidInputException(
                $"--configurations takes whole numbers separated by commas, not '{text}'."
            );

    public int Run(ParseResult parsed)
    {
        string path = parsed.GetValue(output) ?? "";
        string Beside(string extension) => Path.ChangeExtension(path, extension);
        var outputs = new Outputs(
            terminal,
            [path, Beside("png"), Beside("svg"), Beside("runs")],
            experimentFlags.Inputs(parsed)
        );
        var (truth, simulation) = experimentFlags.Read(parsed, terminal);
        var options = new SweepOptions
        {
            Configurations =
            [
                .. (parsed.GetValue(configurations) ?? "").Split(',', StringSplitOptions.TrimEntries).Select(Size),
            ],
            Simulation = simulation,
            Reconstruction = estimatorFlags.Read(parsed, truth.Channel) with
            {
                Spam = simulation.Spam,
                Lossy = parsed.GetValue(lossy),
            },
        };
        options = options with { Runs = parsed.GetValue(runs) ?? options.Runs };
        terminal.Warn(estimatorFlags.Unused(parsed, simulation.Scheme));
        var (curves, status) = runner.Run(parsed, [(truth, options)], Beside("runs"));
        if (curves is not [var sweep])
            return status;

        outputs.Write(path, sweep.Save);
        foreach (string plot in new[] { Beside("png"), Beside("svg") })
            outputs.Write(plot, file => Report.SavePlot(file, truth.Name, sweep));
        if (options.Reconstruction is { Estimator: Estimator.Robust, Draws: null or 0 })
            outputs.Terminal.Output.WriteLine("These are quick fits; --draws 400 gives what reconstruct does.");
        outputs.Terminal.Table([
            ["m", "Fidelity to the truth", "Deviation", "Median", "MSE", "Warned"],
            .. sweep.Points.Select(point =>
                new[]
                {
                    $"{point.Configurations}",
                    $"{point.Fidelity.Mean:F4}",
                    $"{point.Fidelity.Deviation:F4}",
                    $"{point.Fidelity.Median:F4}",
                    $"{point.Mse.Mean:0.00e0}",
                    $"{point.Warned}",
                }
            ),
        ]);
        return outputs.Status(status);
    }
}
