namespace Qpt.Cli;

/// <summary><c>qpt demo</c>: a simulated experiment, reconstructed and shown beside the truth.</summary>
internal sealed class DemoCommand(Command command, Terminal terminal)
{
    private const int Configurations = 384;
    private const int RowsShown = 6;

    /// <summary>Smaller corruptions hide in the shot noise.</summary>
    private const double Visible = 0.1;

    private readonly Option<int?> seedFlag = command.Seed();

    public int Run(ParseResult parsed)
    {
        int seed = parsed.GetValue(seedFlag) ?? 0;
        var truth = Gates.Toffoli.Then(Noise.OverRotation(3, 0.1)).Then(Noise.Depolarizing(3, 0.02));
        var experiment = Simulation.Run(truth, new() { Configurations = Configurations, Seed = seed });
        int[] corrupted = [.. Enumerable.Range(0, Configurations).Where(row => experiment.Corruption[row] != 0)];
        int[] visible = [.. corrupted.Where(row => Math.Abs(experiment.Corruption[row]) > Visible)];
        terminal.Output.WriteLine(
            $"A slightly noisy Toffoli gate, measured in {Configurations} of 4096 settings with 1000 shots "
                + $"each; {corrupted.Length} rows are corrupted.\n"
        );

        Reconstruction[] fits =
        [
            .. Enum.GetValues<Estimator>()
                .Select(estimator => terminal.Reconstruct(experiment.Data, new() { Estimator = estimator })),
        ];
        string[] Line(string name, string known, Func<Reconstruction, string> found) =>
            [name, known, .. fits.Select(found)];
        terminal.Table([
            ["", "truth", "robust estimator", "the paper's lasso"],
            Line("Process fidelity to the ideal gate", $"{truth.ProcessFidelity(Gates.Toffoli):F4}", fit =>
                $"{fit.Channel.ProcessFidelity(Gates.Toffoli):F4}"
            ),
            Line("Its 95% interval", "", fit =>
                fit.FidelityInterval(Gates.Toffoli) is var (low, high) ? $"{low:F4} to {high:F4}" : "-"
            ),
            Line("Process fidelity to the truth", "1.0000", fit => $"{fit.Channel.ProcessFidelity(truth):F4}"),
            Line($"Corruptions above {Visible} flagged", $"{visible.Length}", fit =>
                $"{fit.Flagged.Intersect(visible).Count()}"
            ),
            Line("Clean rows flagged", "0", fit => $"{fit.Flagged.Except(corrupted).Count()}"),
            Line("Seconds", "", fit => $"{fit.Elapsed.TotalSeconds:F2}"),
        ]);

        terminal.Output.WriteLine("\nThe largest corruptions:");
        terminal.Table([
            ["Row", "Setting", "True", "Estimated"],
            .. corrupted
                .OrderByDescending(row => Math.Abs(experiment.Corruption[row]))
                .Take(RowsShown)
                .Select(row =>
                    new[]
                    {
                        $"{row}",
                        $"{experiment.Data.Rows[row].Preparation} → {experiment.Data.Rows[row].Outcome}",
                        $"{experiment.Corruption[row], 6:F3}",
                        $"{fits[0].Corruption[row], 6:F3}",
                    }
                ),
        ]);
        terminal.Output.WriteLine(
            "\nFor your own data: qpt reconstruct DATA.csv --target toffoli --report report.html"
        );
        terminal.Warn(fits[0].Diagnoses);
        return fits.All(fit => fit.Status == SolveStatus.Converged) ? Exit.Done : Exit.Stopped;
    }
}
