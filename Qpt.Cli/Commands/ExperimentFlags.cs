namespace Qpt.Cli;

/// <summary>The flags that describe a simulated experiment, shared by the commands that run one.</summary>
internal sealed class ExperimentFlags(Command command)
{
    private readonly Option<string?> gate = command.Text(
        "--gate",
        "G",
        $"A channel file, or one of: {Gates.NameList}. In the state scheme: {QuantumState.NameList}.",
        required: true
    );
    private readonly Option<Scheme> scheme = command.Choice<Scheme>("--scheme", "What is prepared and measured.");
    private readonly Option<double?> corrupted = command.Number(
        "--corrupted",
        "The share of rows with a standard normal error added. Default: 0.1."
    );
    private readonly Option<int?> shots = command.Whole("--shots", "The trials of each row. Default: 1000.");
    private readonly Option<bool> circuits = command.Switch(
        "--circuits",
        "Record all the outcomes of each circuit, with inputs from all six states."
    );
    private readonly Option<CircuitFault> fault = command.Choice<CircuitFault>(
        "--fault",
        "What goes wrong with a corrupted circuit, with --circuits or a plan of circuits."
    );
    private readonly Option<bool> exact = command.Switch("--exact", "No shot noise.");
    private readonly Option<string?> spam = command.Text("--spam", "FILE", "Preparation and readout errors.");
    private readonly Option<double?> readoutError = command.Number(
        "--readout-error",
        "In place of --spam, the chance that a qubit is misread."
    );
    private readonly Option<double?> pulseError = command.Number(
        "--pulse-error",
        "The typical error of each preparation and analysis pulse, in radians."
    );
    private readonly Option<int?> repeats = command.Whole(
        "--repeats",
        "Apply the gate 0, 1, 2, 4 and up to this many times."
    );
    private readonly Option<double?> leakage = command.Number(
        "--leakage",
        "The mean chance of leaking in each gate. The circuits are then read out in three levels."
    );
    private readonly Option<LeakageKind> leakageKind = command.Choice<LeakageKind>("--leakage-kind", "How it leaks.");
    private readonly Option<double?> leakReadout = command.Number(
        "--leak-readout-error",
        "The chance of reading 2 for 1, and 1 for 2."
    );
    private readonly Option<int?> seed = command.Seed();

    private readonly (Option<double?> Flag, Func<int, double, Channel> Channel)[] noises =
    [
        (
            command.Number("--over-rotation", "After the gate, rotate each qubit about X by this many radians."),
            Noise.OverRotation
        ),
        (command.Number("--dephasing", "Then apply Z to each qubit with this probability."), Noise.Dephasing),
        (command.Number("--damping", "Then let each qubit decay with this probability."), Noise.AmplitudeDamping),
        (
            command.Number("--depolarizing", "Then mix all the qubits completely with this probability."),
            Noise.Depolarizing
        ),
    ];

    public string?[] Inputs(ParseResult parsed) => [parsed.GetValue(gate), parsed.GetValue(spam)];

    public (Target Truth, SimulationOptions Options) Read(ParseResult parsed, Terminal terminal, Plan? plan = null)
    {
        InvalidInputException.ThrowIf(
            parsed.GetResult(fault) is { Implicit: false } && !(plan?.AreCircuits ?? parsed.GetValue(circuits)),
            "--fault is for circuits. Add --circuits, or leave it out."
        );
        InvalidInputException.ThrowIf(
            plan is not null && parsed.GetValue(repeats) is not null,
            "A plan brings its own repeats. Leave out --repeats."
        );
        InvalidInputException.ThrowIf(
            parsed.GetValue(leakage) is null
                && (parsed.GetResult(leakageKind) is { Implicit: false } || parsed.GetValue(leakReadout) is not null),
            "--leakage-kind and --leak-readout-error need --leakage."
        );
        var truth = Target.Find(parsed.GetValue(gate) ?? "", plan?.Scheme ?? parsed.GetValue(scheme));
        terminal.Warn(truth.Warnings);
        foreach (var (flag, channel) in noises)
        {
            if (parsed.GetValue(flag) is not { } strength)
                continue;
            var noise = channel(truth.Qubits, strength);
            truth = new(truth.Name, truth.Channel?.Then(noise), truth.State is { } state ? noise.Apply(state) : null);
        }

        var defaults = new SimulationOptions();
        return (
            truth,
            defaults with
            {
                Scheme = parsed.GetValue(scheme),
                Circuits = parsed.GetValue(circuits),
                Fault = parsed.GetValue(fault),
                Corrupted = parsed.GetValue(corrupted) ?? defaults.Corrupted,
                Shots = parsed.GetValue(exact)
                    ? null
                    : parsed.GetValue(shots) ?? (int?)plan?.Rows[0].Shots ?? defaults.Shots,
                Spam = ReadSpam(parsed, truth.Qubits),
                PulseError = parsed.GetValue(pulseError) ?? 0,
                Repeats = parsed.GetValue(repeats),
                Leakage = parsed.GetValue(leakage),
                LeakageKind = parsed.GetValue(leakageKind),
                LeakReadoutError = parsed.GetValue(leakReadout) ?? 0,
                Seed = parsed.GetValue(seed) ?? 0,
            }
        );
    }

    private SpamModel? ReadSpam(ParseResult parsed, int qubits) =>
        (parsed.GetValue(spam), parsed.GetValue(readoutError)) switch
        {
            (null, null) => null,
            ({ } path, null) => SpamModel.Load(path),
            (null, { } error) => new SpamModel(Enumerable.Repeat(new QubitSpam(0, error, error), qubits)),
            _ => throw new InvalidInputException("Give either --spam or --readout-error, not both."),
        };
}
