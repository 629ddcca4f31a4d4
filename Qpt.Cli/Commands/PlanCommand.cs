namespace Qpt.Cli;

/// <summary><c>qpt plan</c>: a list of settings to measure.</summary>
internal sealed class PlanCommand(Command command, Terminal terminal)
{
    private readonly Option<int?> qubits = command.Whole(
        "--qubits",
        "The size of the gate or state. A target or data gives it too."
    );
    private readonly Option<int?> configurations = command.Whole(
        "--configurations",
        "The number of lines: settings, or circuits.",
        required: true
    );
    private readonly Option<string?> output = command.Text(
        "--out",
        "FILE",
        "The CSV file to write. With --qasm, it is plan.csv in that folder by default."
    );
    private readonly Option<string?> qasm = command.Text(
        "--qasm",
        "FOLDER",
        "Also write each circuit as an OpenQASM file."
    );
    private readonly Option<string?> physical = command.Text(
        "--physical-qubits",
        "A,B",
        "With --qasm, the device's qubits, the gate's first one first. Default: 0,1 and so on."
    );
    private readonly Option<Scheme> scheme = command.Choice<Scheme>("--scheme", "What is prepared and measured.");
    private readonly Option<bool> circuits = command.Switch(
        "--circuits",
        "Whole circuits, with a column for each outcome, in place of single projectors."
    );
    private readonly Option<int?> repeats = command.Whole(
        "--repeats",
        "Apply the gate from 0 to this many times, so that its own fidelity can be told from the apparatus's."
    );
    private readonly Option<PlanLetters> letters = command.Choice<PlanLetters>(
        "--letters",
        "The paper's pool, or all six states. Auto is four for random projectors, and else six."
    );
    private readonly Option<string?> targetName = command.Text(
        "--target",
        "G",
        "Choose the settings that pin this gate or state down best."
    );
    private readonly Option<string?> after = command.Text(
        "--after",
        "DATA",
        "Choose the best settings to add to this data."
    );
    private readonly Option<double?> width = command.Number(
        "--width",
        "With --after, say what it takes to narrow the 95% interval to this. Default: half of what it is."
    );
    private readonly Option<int?> shots = command.Whole("--shots", "The trials of each line. Default: 1000.");
    private readonly Option<int?> seed = command.Seed();
    private readonly DataFlags dataFlags = new(command);

    public int Run(ParseResult parsed)
    {
        var (path, folder) = (parsed.GetValue(output), parsed.GetValue(qasm));
        InvalidInputException.ThrowIf(path is null && folder is null, "Option '--out' is required.");
        InvalidInputException.ThrowIf(
            folder is null && parsed.GetValue(physical) is not null,
            "--physical-qubits needs --qasm."
        );
        InvalidInputException.ThrowIf(
            parsed.GetValue(width) is not null && parsed.GetValue(after) is null,
            "--width needs the data so far, as --after."
        );
        InvalidInputException.ThrowIf(parsed.GetValue(width) <= 0, "The wanted width must be above zero.");
        var outputs = new Outputs(
            terminal,
            [path],
            [parsed.GetValue(after), parsed.GetValue(targetName), .. dataFlags.Inputs(parsed)]
        );
        var plan = Make(parsed);
        if (folder is not null)
        {
            WriteQasm(parsed, plan, folder, outputs.Terminal);
            path ??= Path.Combine(folder, "plan.csv");
        }

        if (!outputs.Write(path, plan.Save))
            return Exit.Failed;

        string noun = plan.AreCircuits ? "circuits" : "settings";
        string counted = plan.Rows[0].Outcome.Label.All("IXYZ".Contains)
            ? "the observable gave +1"
            : "the projector clicked";
        string advice = plan.AreCircuits
            ? "Enter the counts of each outcome; its leftmost bit is the first qubit."
            : $"Under counts, enter how often {counted}.";
        if (plan.Rows.Any(row => row.Repeats != 1))
            advice += " Keep the order of the lines, and let no compiler merge the repeats.";
        outputs.Terminal.Output.WriteLine($"Wrote {plan.Configurations} {noun} to {path}. {advice}");
        if (plan.PresentWidth is { } present)
        {
            double wanted = parsed.GetValue(width) ?? present / 2;
            string subject = plan.Rows[0].Preparation is null ? "state" : "gate";
            outputs.Terminal.Output.WriteLine(
                $"The 95% interval of the fidelity to the nearest ideal {subject} is {present:F4} wide.\n"
                    + $"These {noun} should bring it to about {plan.ExpectedWidth:F4}.\n"
                    + $"A width of {wanted:F4} takes an estimated {plan.ConfigurationsFor(wanted):F0} new {noun}, "
                    + "counting these."
            );
        }

        return Exit.Done;
    }

    private void WriteQasm(ParseResult parsed, Plan plan, string folder, Terminal talk)
    {
        if (!plan.SaveQasm(folder, parsed.GetValue(targetName), parsed.Qubits(physical)))
            talk.Warn([
                "The files leave the gate opaque. Define gate_under_test, or give an OpenQASM file as --target.",
            ]);
        talk.Output.WriteLine($"Wrote an OpenQASM file for each circuit to {folder}.");
    }

    private Plan Make(ParseResult parsed)
    {
        var options = new PlanOptions
        {
            Configurations = parsed.GetValue(configurations).GetValueOrDefault(),
            Circuits = parsed.GetValue(circuits) || parsed.GetValue(qasm) is not null ? true : null,
            Repeats = parsed.GetValue(repeats),
            Letters = parsed.GetValue(letters),
            Seed = parsed.GetValue(seed) ?? 0,
        };
        options = options with { Shots = parsed.GetValue(shots) ?? options.Shots };
        var data = parsed.GetValue(after) is { } path ? dataFlags.Load(parsed, path, terminal) : null;
        var target = parsed.GetValue(targetName) is { } name
            ? Target.Find(name, data?.Scheme ?? parsed.GetValue(scheme))
            : null;
        int[] sizes = [.. new[] { parsed.GetValue(qubits), data?.Qubits, target?.Qubits }.OfType<int>().Distinct()];
        InvalidInputException.ThrowIf(sizes.Length == 0, "Give --qubits, --target or --after.");
        InvalidInputException.ThrowIf(
            sizes.Length > 1,
            $"The flags disagree on the number of qubits: {string.Join(" and ", sizes)}."
        );

        if (data is not null)
        {
            var fit = terminal.Reconstruct(
                data,
                dataFlags.Apply(parsed, data, new ReconstructionOptions { Seed = options.Seed })
            );
            terminal.Warn(target?.Score(fit).Diagnoses ?? fit.Diagnoses);
            return Plan.After(fit, options);
        }

        if (target is null)
            return Plan.Random(parsed.GetValue(scheme), sizes[0], options);

        InvalidInputException.ThrowIf(
            parsed.GetValue(scheme) == Scheme.Choi,
            "Settings are chosen for the process and state schemes. Leave out --target."
        );
        terminal.Warn(target.Warnings);
        return target.Either(gate => Plan.For(gate, options), state => Plan.For(state, options));
    }
}
