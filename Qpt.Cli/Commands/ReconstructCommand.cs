using System.CommandLine;
using Qpt.Formats;
using Qpt.Quantum;

namespace Qpt.Cli;

/// <summary><c>qpt reconstruct</c>: the main job.</summary>
internal sealed class ReconstructCommand
{
    private readonly Argument<string> dataPath = new("DATA")
    {
        Description = "A CSV file, or the JSON records of qiskit-experiments or forest-benchmarking.",
    };
    private readonly Option<string?> output = Flags.Text("--out", "FILE", "Write the result as JSON.");
    private readonly Option<string?> report = Flags.Text("--report", "FILE", "Write one self-contained HTML page.");
    private readonly Option<string?> targetName = Flags.Text(
        "--target",
        "G",
        $"Score against a channel or state file, or one of: {Gates.NameList}. For a state: {States.NameList}."
    );
    private readonly Option<int?> bootstrap = Flags.Whole(
        "--bootstrap",
        "Give a 95% interval for the fidelity from this many resamples; 100 is usual."
    );
    private readonly Option<string?> spam = Flags.Text("--spam", "FILE", "Known preparation and readout errors.");
    private readonly Option<string?> calibration = Flags.Text(
        "--calibration",
        "FILE",
        "Data taken with no gate, from which to estimate those errors."
    );
    private readonly Option<bool> lossy = Flags.Switch("--lossy", "Fit a post-selected, trace-non-increasing gate.");
    private readonly Option<int?> seed = Flags.Seed();
    private readonly EstimatorFlags estimator;
    private readonly Terminal terminal;

    public ReconstructCommand(Terminal terminal)
    {
        this.terminal = terminal;
        Command = new Command("reconstruct", "Recover a channel or a state, and the corrupted rows, from a data file.")
        {
            dataPath,
            output,
            report,
            targetName,
            bootstrap,
            spam,
            calibration,
            lossy,
            seed,
        };
        estimator = new EstimatorFlags(Command);
        Command.SetAction(Run);
    }

    public Command Command { get; }

    private int Run(ParseResult parsed)
    {
        string? resultPath = parsed.GetValue(output);
        string? reportPath = parsed.GetValue(report);
        string? name = parsed.GetValue(targetName);
        Flags.RequireOutputs(
            [resultPath, reportPath],
            parsed.GetValue(dataPath),
            name,
            parsed.GetValue(spam),
            parsed.GetValue(calibration)
        );
        var data = TomographyData.Load(parsed.GetValue(dataPath)!);
        var target = name is null ? null : Target.Find(name, data.Scheme);
        InvalidInputException.ThrowIf(
            target is not null && target.Qubits != data.Qubits,
            $"The target {name} has {target?.Qubits} qubits, but {data.Path} has {data.Qubits}."
        );
        var options = estimator.Read(parsed, target?.Channel) with
        {
            Bootstrap = parsed.GetValue(bootstrap) ?? 0,
            Lossy = parsed.GetValue(lossy),
            Seed = parsed.GetValue(seed) ?? 0,
            Spam = ReadSpam(parsed),
        };
        options.Validate(data);
        terminal.Warn(estimator.Unused(parsed, data.Scheme));
        if (options.Bootstrap > 0 && target is null)
        {
            terminal.Warn(["--bootstrap gives an interval for the fidelity, so it has no effect without --target."]);
            options = options with { Bootstrap = 0 };
        }

        var fit = terminal.Reconstruct(data, options);
        if (resultPath is not null)
        {
            ResultFile.Write(resultPath, fit, target?.Factor, writer =>
            {
                writer.WriteNumber("tau1", estimator.Tau1(parsed, data.Rows.Count));
                writer.WriteString("target", name);
                writer.WriteString("command", CommandLine(parsed));
            });
        }

        if (reportPath is not null)
            HtmlReport.Write(reportPath, fit, target, CommandLine(parsed));
        new Summary(fit, target).Print(terminal);
        return fit.Status == SolveStatus.Converged ? Exit.Done : Exit.Stopped;
    }

    private static string CommandLine(ParseResult parsed) =>
        string.Join(
            ' ',
            parsed
                .Tokens.Select(token => token.Value)
                .Prepend("qpt")
                .Select(word =>
                    word.Length > 0
                    && word.All(c => char.IsLetterOrDigit(c) || "-_./:=+".Contains(c, StringComparison.Ordinal))
                        ? word
                        : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"
                )
        );

    private SpamModel? ReadSpam(ParseResult parsed) =>
        (parsed.GetValue(spam), parsed.GetValue(calibration)) switch
        {
            (not null, not null) => throw new InvalidInputException("Give either --spam or --calibration, not both."),
            (_, { } path)
                when File.Exists(path) && AtomicFile.Resolve(path) == AtomicFile.Resolve(parsed.GetValue(dataPath)!) =>
                throw new InvalidInputException("The calibration must be a separate run, with no gate."),
            ({ } path, _) => SpamModel.Load(path),
            (_, { } path) => SpamModel.Estimate(TomographyData.Load(path)),
            _ => null,
        };
}
