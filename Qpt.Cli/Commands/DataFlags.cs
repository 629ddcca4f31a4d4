namespace Qpt.Cli;

/// <summary>The flags that say what a data file means, shared by the commands that read one.</summary>
internal sealed class DataFlags(Command command)
{
    private const string StandardName = "standard input";

    private readonly Option<string?> settings = command.Text(
        "--settings",
        "FILE",
        "The states and effects that the labels stand for."
    );
    private readonly Option<string?> experiment = command.Text(
        "--experiment",
        "N",
        "Which experiment, sheet or value of a scan to read. reconstruct also takes all."
    );
    private readonly Option<string?> gate = command.Text("--gate", "LABEL", "Which gate of a pyGSTi data set to fit.");
    private readonly Option<ApparatusName> apparatus = command.Choice<ApparatusName>(
        "--apparatus",
        "Whether to fit preparations and readout with the gate. Auto does, given two or more values of repeats."
    );
    private readonly Option<InputBasis> inputBasis = command.Choice<InputBasis>(
        "--input-basis",
        "The basis that Qiskit's p_idx counts in."
    );
    private readonly Option<string?> measured = command.Text(
        "--measured-qubits",
        "A,B",
        "The qubits of Qiskit's readout records that the tomography measured, in its order."
    );
    private readonly Option<string?> spam = command.Text("--spam", "FILE", "Known preparation and readout errors.");
    private readonly Option<string?> calibration = command.Text(
        "--calibration",
        "FILE",
        "Data taken with no gate. It joins the fit at 0 repeats."
    );
    private readonly Option<bool> raw = command.Switch(
        "--no-mitigation",
        "Ignore the readout calibration that the data file holds."
    );
    private readonly Option<bool> lossy = command.Switch("--lossy", "Fit a post-selected, trace-non-increasing gate.");

    private enum ApparatusName
    {
        Auto,
        Ideal,
        Fitted,
    }

    public string?[] Inputs(ParseResult parsed) =>
        [parsed.GetValue(settings), parsed.GetValue(spam), parsed.GetValue(calibration)];

    public bool WantsAll(ParseResult parsed) =>
        "all".Equals(parsed.GetValue(experiment), StringComparison.OrdinalIgnoreCase);

    public TomographyData Load(ParseResult parsed, string path, Terminal terminal) =>
        path == Outputs.Standard
            ? TomographyData.Read(terminal.OpenInput(), StandardName, Choosing(parsed))
            : TomographyData.Load(path, Choosing(parsed));

    public IReadOnlyList<TomographyData> LoadAll(ParseResult parsed, string path, Terminal terminal) =>
        path == Outputs.Standard
            ? TomographyData.ReadAll(terminal.OpenInput(), StandardName, Choosing(parsed))
            : TomographyData.LoadAll(path, Choosing(parsed));

    public ReconstructionOptions Apply(ParseResult parsed, TomographyData data, ReconstructionOptions options) =>
        options with
        {
            Lossy = parsed.GetValue(lossy),
            Spam = ReadSpam(parsed, data),
            Apparatus = parsed.GetValue(apparatus) switch
            {
                ApparatusName.Ideal => ApparatusKind.Ideal,
                ApparatusName.Fitted => ApparatusKind.Fitted,
                _ => null,
            },
        };

    private ReadOptions Choosing(ParseResult parsed) =>
        Reading(parsed) with
        {
            Experiment = parsed.GetValue(experiment),
            Gate = parsed.GetValue(gate),
            UseOwnCalibration = !parsed.GetValue(raw),
            MeasuredQubits = parsed.Qubits(measured),
        };

    private ReadOptions Reading(ParseResult parsed) =>
        new()
        {
            Labels = parsed.GetValue(settings) is { } path ? SettingLabels.Load(path) : null,
            InputBasis = parsed.GetValue(inputBasis),
        };

    private SpamModel? ReadSpam(ParseResult parsed, TomographyData data)
    {
        string? known = parsed.GetValue(spam);
        if (parsed.GetValue(calibration) is not { } idle)
            return known is null ? null : SpamModel.Load(known);
        InvalidInputException.ThrowIf(known is not null, "Give either --spam or --calibration, not both.");
        InvalidInputException.ThrowIf(
            OutputFile.AreSame(idle, data.Path),
            "The calibration must be a separate run, with no gate."
        );
        return SpamModel.Estimate(TomographyData.Load(idle, Reading(parsed)));
    }
}
