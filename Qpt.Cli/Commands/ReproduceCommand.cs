using System.CommandLine;

namespace Qpt.Cli;

/// <summary><c>qpt reproduce</c>: the paper's figures, and its quoted numbers beside ours.</summary>
internal static class ReproduceCommand
{
    public static Command Create(Terminal terminal)
    {
        var output = Flags.Text(
            "--out",
            "FOLDER",
            "Where the plots, tables and finished runs go. Default: reproduction."
        );
        Option<bool> full = Flags.Switch("--full", "Use the paper's numbers of runs.");
        Option<bool> quick = Flags.Switch("--quick", "Use a few runs at each point. This is the default.");
        var only = Flags.Text(
            "--figure",
            "NAME",
            $"Only one of: {string.Join(", ", PaperFigure.All.Select(figure => figure.Name))}."
        );
        var threads = Flags.Threads();
        var command = new Command(
            "reproduce",
            "Redraw the paper's results with the real lasso, the complex lasso and the robust estimator."
        )
        {
            output,
            full,
            quick,
            only,
            threads,
        };
        command.SetAction(parsed =>
        {
            PaperFigure[] figures =
            [
                .. PaperFigure.All.Where(figure => (parsed.GetValue(only) ?? figure.Name) == figure.Name),
            ];
            InvalidInputException.ThrowIf(
                figures.Length == 0,
                $"Unknown figure '{parsed.GetValue(only)}'. {only.Description}"
            );
            InvalidInputException.ThrowIf(
                parsed.GetValue(full) && parsed.GetValue(quick),
                "Give either --quick or --full, not both."
            );
            return Run(
                terminal,
                figures,
                parsed.GetValue(output) ?? "reproduction",
                parsed.GetValue(full),
                parsed.GetValue(threads) ?? Environment.ProcessorCount
            );
        });
        return command;
    }

    private static int Run(Terminal terminal, PaperFigure[] figures, string folder, bool full, int threads)
    {
        InvalidInputException.ThrowIf(
            string.IsNullOrWhiteSpace(folder) || File.Exists(folder),
            $"'{folder}' is not a folder."
        );
        Directory.CreateDirectory(folder);
        Curve[] curves = [.. figures.SelectMany(figure => figure.Curves(full))];
        if (Sweep.Run(curves, Path.Combine(folder, "finished.runs"), threads, terminal) is not { } points)
            return Exit.Stopped;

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
        foreach (var (figure, results) in figures.Zip(curves.Zip(points).Chunk(PaperFigure.Estimators.Length)))
        {
            string stem = Path.Combine(folder, figure.Name);
            SweepTable.Write($"{stem}.csv", results);
            SweepPlot.Write($"{stem}.png", $"{stem}.svg", figure.Title, results, figure.Quotes);
            foreach (var quote in figure.Quotes)
            {
                SweepPoint[] ours =
                [
                    .. results.Select(result =>
                        result.Second.Single(point => point.Configurations == quote.Configurations)
                    ),
                ];
                table.Add([
                    figure.Name,
                    $"{quote.Configurations}",
                    $"{ours[0].Runs}",
                    $"{quote.Fidelity}",
                    quote.Mse is { } mse ? $"{mse:0.0#e0}" : "-",
                    .. ours.SelectMany(point =>
                        new[] { $"{point.Fidelity.Mean:F4}", $"{point.Fidelity.Median:F4}", $"{point.Mse.Mean:0.0e0}" }
                    ),
                ]);
            }
        }

        terminal.Output.WriteLine(
            "For each estimator: the mean fidelity, the median fidelity, and the mean squared "
                + "error of the corruption.\n"
        );
        terminal.Table(table);
        terminal.Output.WriteLine($"\nThe plots and their tables are in {folder}.");
        return Sweep.Status([.. points.SelectMany(curve => curve)], terminal);
    }
}
