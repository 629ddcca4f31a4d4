using Quote = (int Configurations, double Fidelity, double? Mse);

namespace Qpt.Cli;

/// <summary><c>qpt reproduce</c>: the paper's figures, and its quoted numbers beside ours.</summary>
internal sealed class ReproduceCommand(Command command, Terminal terminal)
{
    private readonly Option<string?> output = command.Text(
        "--out",
        "FOLDER",
        "Where the plots, tables and finished runs go. Default: reproduction."
    );
    private readonly Option<bool> full = command.Switch("--full", "Use the paper's numbers of runs.");
    private readonly Option<bool> quick = command.Switch(
        "--quick",
        "Use a few runs at each point. This is the default."
    );
    private readonly Option<string?> only = command.Text(
        "--figure",
        "NAME",
        $"Only one of: {string.Join(", ", PaperFigure.All.Select(figure => figure.Name))}."
    );
    private readonly Option<int?> threads = command.Threads();
    private readonly SweepRunner runner = new(command, terminal);

    private static string[] Line(PaperFigure figure, Quote quote, Sweep[] curves)
    {
        var ours = Array.ConvertAll(curves, curve =>
            curve.Points.Single(point => point.Configurations == quote.Configurations)
        );
        return
        [
            figure.Name,
            $"{quote.Configurations}",
            $"{ours[0].Runs}",
            $"{quote.Fidelity}",
            quote.Mse is { } mse ? $"{mse:0.0#e0}" : "-",
            .. ours.SelectMany(point =>
                new[] { $"{point.Fidelity.Mean:F4}", $"{point.Fidelity.Median:F4}", $"{point.Mse.Mean:0.0e0}" }
            ),
        ];
    }

    public int Run(ParseResult parsed)
    {
        string folder = parsed.GetValue(output) ?? "reproduction";
        var figures = Array.FindAll(PaperFigure.All, figure => (parsed.GetValue(only) ?? figure.Name) == figure.Name);
        InvalidInputException.ThrowIf(
            figures.Length == 0,
            $"Unknown figure '{parsed.GetValue(only)}'. {only.Description}"
        );
        InvalidInputException.ThrowIf(
            parsed.GetValue(full) && parsed.GetValue(quick),
            "Give either --quick or --full, not both."
        );
        InvalidInputException.ThrowIf(
            string.IsNullOrWhiteSpace(folder) || File.Exists(folder),
            $"'{folder}' is not a folder."
        );
        Directory.CreateDirectory(folder);

        var (all, status) = runner.Run(
            parsed,
            [.. figures.SelectMany(figure => figure.Studies(parsed.GetValue(full), parsed.GetValue(threads)))],
            Path.Combine(folder, "finished.runs")
        );
        if (all is null)
            return status;

        var outputs = new Outputs(terminal, []);
        List<string[]> table =
        [
            [
                "Figure",
                "m",
                "Runs",
                "Paper",
                "Paper MSE",
                .. PaperFigure.Estimators.SelectMany(estimator => new[] { estimator.Name, "median", "MSE" }),
            ],
        ];
        foreach (var (figure, curves) in figures.Zip(all.Chunk(PaperFigure.Estimators.Length)))
        {
            string stem = Path.Combine(folder, figure.Name);
            outputs.Write($"{stem}.csv", file => Sweep.SaveAll(file, curves));
            foreach (string plot in new[] { $"{stem}.png", $"{stem}.svg" })
                outputs.Write(plot, file => Report.SavePlotWithPaper(file, figure.Title, curves, figure.Quotes));
            table.AddRange(figure.Quotes.Select(quote => Line(figure, quote, curves)));
        }

        terminal.Output.WriteLine(
            "For each estimator: the mean fidelity, the median fidelity, and the mean squared error of the "
                + "corruption.\n"
        );
        terminal.Table(table);
        terminal.Output.WriteLine($"\nThe plots and their tables are in {folder}.");
        return outputs.Status(status);
    }
}
