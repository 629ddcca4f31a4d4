using System.CommandLine;
using System.Globalization;
using Qpt.Numerics;

namespace Qpt.Cli;

/// <summary><c>qpt sweep</c>: fidelity and MSE against the number of settings.</summary>
internal static class SweepCommand
{
    public static Command Create(Terminal terminal)
    {
        var configurations = Flags.Text(
            "--configurations",
            "M,M,...",
            "The numbers of settings, such as 32,48,64.",
            required: true
        );
        var runs = Flags.Whole("--runs", "The runs at each number. Default: 20.");
        var output = Flags.Text(
            "--out",
            "FILE",
            "The CSV file. The plots (.png, .svg) and the finished runs (.runs) go beside it.",
            required: true
        );
        var command = new Command("sweep", "Simulate and reconstruct many times; an interrupted sweep resumes.")
        {
            configurations,
            runs,
            output,
        };
        var experimentFlags = new ExperimentFlags(command);
        var estimatorFlags = new EstimatorFlags(command, "0");
        command.SetAction(parsed =>
        {
            string path = parsed.GetValue(output)!;
            string Beside(string extension) => Path.ChangeExtension(path, extension);
            var outputs = new Outputs(
                terminal,
                [path, Beside("png"), Beside("svg"), Beside("runs")],
                experimentFlags.Inputs(parsed)
            );
            var experiment = experimentFlags.Read(parsed);
            var options = estimatorFlags.Read(parsed, experiment.Truth.Channel) with { Spam = experiment.Options.Spam };
            options = options with { Draws = options.Draws ?? 0 };
            var curve = new Curve(
                Names.Of(options.Estimator),
                experiment,
                options,
                Sizes(parsed.GetValue(configurations)!),
                parsed.GetValue(runs) ?? 20
            );
            terminal.Warn(estimatorFlags.Unused(parsed, experiment.Options.Scheme));
            if (Sweep.Run([curve], Beside("runs"), options.ThreadCount, terminal) is not [var points])
                return Exit.Stopped;

            outputs.Write(path, file => SweepTable.Write(file, [(curve, points)]));
            SweepPlot.Write(Beside("png"), Beside("svg"), experiment.Truth.Name, [(curve, points)], []);
            terminal.Table([
                ["m", "Fidelity to the truth", "Deviation", "Median", "MSE", "Warned"],
                .. points.Select(point =>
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
            return outputs.Status(Sweep.Status(points, terminal));
        });
        return command;
    }

    private static int[] Sizes(string list) =>
        [
            .. list.Split(',', StringSplitOptions.TrimEntries)
                .Select(text =>
                    int.TryParse(text, CultureInfo.InvariantCulture, out int size)
                        ? size
                        : throw new InvalidInputException(
                            $"--configurations takes whole numbers separated by commas, not '{text}'."
                        )
                )
                .Distinct()
                .Order(),
        ];
}
