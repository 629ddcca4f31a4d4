namespace Qpt.Cli;

/// <summary><c>qpt demo</c>: a good gate in a poor apparatus, reconstructed and shown beside the truth.</summary>
internal sealed class DemoCommand(Command command, Terminal terminal)
{
    private const int Circuits = 150;
    private const int Longest = 32;
    private const double PulseError = 0.02;

    /// <summary>A circuit that a fault moves by less than this may hide in the shot noise.</summary>
    private const double Visible = 0.1;

    private static readonly QubitSpam[] Errors = [new(0.01, 0.01, 0.03), new(0.015, 0.008, 0.045)];

    private readonly Option<int?> seedFlag = command.Seed();

    public int Run(ParseResult parsed)
    {
        var truth = Gates.Cz.Then(Noise.OverRotation(2, 0.04)).Then(Noise.AmplitudeDamping(2, 0.002));
        var lab = new SimulationOptions
        {
            Configurations = Circuits,
            Circuits = true,
            Repeats = Longest,
            Spam = new SpamModel(Errors),
            PulseError = PulseError,
            Seed = parsed.GetValue(seedFlag) ?? 0,
        };
        terminal.Output.WriteLine(
            $"A good CZ gate in a lab whose pulses and readout err far more, measured in {Circuits}\n"
                + $"circuits of 1000 shots. A tenth of them have another circuit's counts.\n"
        );

        Simulation[] runs = [Simulation.Run(truth, lab), Simulation.Run(truth, lab with { Repeats = null })];
        var fits = Array.ConvertAll(runs, run => terminal.Reconstruct(run.Data, new()));
        string[] Line(string name, string known, Func<Reconstruction, string> found) =>
            [name, known, .. fits.Select(found)];
        string[] Count(string name, Func<double, bool> isCounted) =>
            [name, "", .. runs.Zip(fits, (run, fit) => Flagged(run, fit, isCounted))];
        terminal.Table([
            ["", "truth", $"0 to {Longest} gates", "one gate each"],
            Line("Process fidelity", $"{truth.ProcessFidelity(Gates.Cz):F4}", fit =>
                $"{fit.Channel.ProcessFidelity(Gates.Cz):F4}"
            ),
            Line("Its 95% interval", "", fit =>
                fit.FidelityInterval(Gates.Cz) is var (low, high) ? $"{low:F4} to {high:F4}" : "-"
            ),
            .. Errors.Select(
                (errors, qubit) =>
                    Line($"Qubit {qubit + 1} reads 0 for 1", $"{errors.P0Given1:F3}", fit =>
                        fit.FittedQubits.ElementAtOrDefault(qubit) is { } found
                            ? $"{found.P0Given1.Value:F3}"
                            : "not fitted"
                    )
            ),
            Count("Bad circuits flagged", change => change > Visible),
            Count("Clean circuits flagged", change => change == 0),
            Line("Seconds", "", fit => $"{fit.Elapsed.TotalSeconds:F2}"),
        ]);
        terminal.Output.WriteLine(
            "\nWith one gate in each circuit, the apparatus's errors count as the gate's.\n"
                + "Repeats tell them apart. For your own gate:\n\n"
                + $"  qpt plan --target cz --circuits --configurations {Circuits} --repeats {Longest} --out cz.csv\n"
                + "  qpt reconstruct cz.csv --target cz --report report.html"
        );
        terminal.Warn(fits[0].Diagnoses);
        return fits.All(fit => fit.Status == SolveStatus.Converged) ? Exit.Done : Exit.Stopped;
    }

    /// <summary>How many circuits are flagged, of those whose largest true change is counted.</summary>
    private static string Flagged(Simulation run, Reconstruction fit, Func<double, bool> isCounted)
    {
        var circuits = run
            .Data.Circuits.Where(rows => isCounted(rows.Max(row => Math.Abs(run.Corruption[row]))))
            .ToArray();
        return $"{circuits.Count(rows => rows.Intersect(fit.Flagged).Any())} of {circuits.Length}";
    }
}
