using System.Text.Json.Nodes;

namespace Qpt.Cli;

/// <summary><c>qpt reconstruct</c>: the main job.</summary>
internal sealed class ReconstructCommand(Command command, Terminal terminal)
{
    private readonly Argument<string> dataPath = command.Operand(
        "DATA",
        "A table, a workbook, or the records of Qiskit, pyGSTi, forest or the Kwiat lab; - is standard input."
    );
    private readonly Option<string?> output = command.Text(
        "--out",
        "FILE",
        "Write the result as JSON; - is standard output."
    );
    private readonly Option<string?> report = command.Text("--report", "FILE", "Write one self-contained HTML page.");
    private readonly Option<string?> saveDraws = command.Text(
        "--save-draws",
        "FILE.npy",
        "Write the draws' chi matrices as one NumPy array."
    );
    private readonly Option<string?> targetName = command.Text(
        "--target",
        "G",
        $"Score against a .json, .npy or .qasm file, or one of: {Gates.NameList}. For a state: {QuantumState.NameList}."
    );
    private readonly Option<bool> diamond = command.Switch(
        "--diamond",
        "Also give the diamond distance to the target."
    );
    private readonly Option<int?> bootstrap = command.Whole(
        "--bootstrap",
        "Give an interval at any size, from at least this many draws."
    );
    private readonly Option<int?> seed = command.Seed();
    private readonly DataFlags dataFlags = new(command);
    private readonly EstimatorFlags estimator = new(command, "400 up to four qubits, and 0 above");

    private static string CommandLine(ParseResult parsed)
    {
        static string Quoted(string word) =>
            word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "-_./:=+".Contains(c, StringComparison.Ordinal))
                ? word
                : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";
        return string.Join(' ', parsed.Tokens.Select(token => Quoted(token.Value)).Prepend("qpt"));
    }

    public int Run(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(dataPath);
        string? name = parsed.GetValue(targetName);
        string? drawsPath = parsed.GetValue(saveDraws);
        InvalidInputException.ThrowIf(
            drawsPath?.EndsWith(".npy", StringComparison.OrdinalIgnoreCase) == false,
            $"{drawsPath}: The name of the draws' file must end in .npy."
        );
        var outputs = new Outputs(
            terminal,
            [parsed.GetValue(output), parsed.GetValue(report), drawsPath],
            [path, name, .. dataFlags.Inputs(parsed)]
        );
        bool isAll = dataFlags.WantsAll(parsed);
        var sets = isAll ? dataFlags.LoadAll(parsed, path, terminal) : [dataFlags.Load(parsed, path, terminal)];
        var data = sets[0];
        InvalidInputException.ThrowIf(
            sets.Any(set => (set.Qubits, set.Scheme) != (data.Qubits, data.Scheme)),
            $"{data.Path}: The experiments differ in size or in kind. Fit them one at a time."
        );
        InvalidInputException.ThrowIf(isAll && drawsPath is not null, "--save-draws takes one experiment.");
        var target = name is null ? null : Target.Find(name, data.Scheme);
        InvalidInputException.ThrowIf(
            target is not null && target.Qubits != data.Qubits,
            $"The target {name} has {target?.Qubits} qubit{(target?.Qubits == 1 ? "" : "s")}, "
                + $"but {data.Path} has {data.Qubits}."
        );
        InvalidInputException.ThrowIf(
            parsed.GetValue(diamond) && target?.Channel is null,
            "--diamond needs a gate as --target."
        );
        var options = dataFlags.Apply(parsed, data, estimator.Read(parsed, target?.Channel)) with
        {
            Bootstrap = parsed.GetValue(bootstrap) ?? 0,
            Seed = parsed.GetValue(seed) ?? 0,
        };
        InvalidInputException.ThrowIf(
            drawsPath is not null && options is { Estimator: Estimator.Lasso } or { Draws: 0, Bootstrap: 0 },
            "--save-draws needs the robust estimator, with draws."
        );
        terminal.Warn(estimator.Unused(parsed, data.Scheme));

        var notes = new JsonObject
        {
            ["tau1"] = estimator.Tau1(parsed, data.Rows.Count),
            ["target"] = name,
            ["command"] = CommandLine(parsed),
        };
        var fits = isAll ? terminal.ReconstructAll(sets, options) : [terminal.Reconstruct(data, options)];
        Score? Scored(Reconstruction fit) =>
            target?.Score(fit) is not { } score
                ? null
                : (parsed.GetValue(diamond) ? Target.WithDiamond(score, terminal) : score);
        (Reconstruction Fit, Score? Score)[] results = [.. fits.Select(fit => (fit, Scored(fit)))];
        if (isAll)
        {
            outputs.Write(parsed.GetValue(output), file => Reconstruction.SaveAll(file, results, notes));
            var comparison = Compare(fits, target);
            outputs.Write(parsed.GetValue(report), file => Report.SaveComparison(file, comparison));
            ComparisonPrintout.PrintScan(outputs.Terminal, comparison);
        }
        else
        {
            var (fit, score) = results[0];
            outputs.Write(parsed.GetValue(output), file => fit.SaveScored(file, score, notes));
            outputs.Write(parsed.GetValue(report), file => Report.SaveScored(file, fit, score, CommandLine(parsed)));
            outputs.Write(fit.Draws > 0 ? drawsPath : null, fit.SaveDraws);
            Printout.Print(outputs.Terminal, fit, score);
            InvalidInputException.ThrowIf(
                drawsPath is not null && fit.Draws == 0,
                $"{drawsPath}: The result has no draws to save."
            );
        }

        return outputs.Status(fits.All(fit => fit.Status == SolveStatus.Converged) ? Exit.Done : Exit.Stopped);
    }

    private static Comparison Compare(IReadOnlyList<Reconstruction> fits, Target? target)
    {
        (string, Reconstruction)[] named = [.. fits.Select(fit => (fit.Data.Experiment ?? "", fit))];
        return fits[0].Data.Scheme == Scheme.State
            ? Comparison.OfStates(named, target?.State, target?.Name ?? "")
            : Comparison.Of(named, target?.Channel, target?.Name ?? "");
    }
}
