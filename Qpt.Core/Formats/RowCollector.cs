namespace Qpt.Formats;

/// <summary>Gathers a reader's rows with their positions, sharing one <see cref="Setting"/> for each label.</summary>
internal sealed class RowCollector(string path, string unit, ReadOptions options)
{
    private readonly Dictionary<(string Text, Side Side), Setting> settings = [];
    private readonly Dictionary<(string Basis, int Outcome), Setting> outcomes = [];
    private readonly Dictionary<(Setting, int), Setting> leakedEffects = [];
    private readonly List<Measurement> rows = [];
    private readonly List<int> positions = [];
    private readonly List<int> circuits = [];
    private readonly List<Diagnosis> notes = [];
    private readonly Dictionary<string, (int Count, int First)> leftOut = [];

    private enum Side
    {
        Input,
        Effect,
        Observable,
    }

    /// <summary>The line or record being read, counted from 1.</summary>
    public int Position { get; set; }

    public string ValueColumn { get; set; } = "value";

    public int? CircuitsInFile { get; init; }

    public SpamModel? Calibration { get; set; }

    /// <summary>Whether the file gives counts, which should then be whole numbers.</summary>
    public bool HasCounts { get; set; }

    /// <inheritdoc cref="TomographyData.AssumedInputs"/>
    public string? AssumedInputs { get; set; }

    public Setting Input(string text) => Find(text, Side.Input);

    public Setting Effect(string text) => Find(text, Side.Effect);

    public Setting Observable(string text) => Find(text, Side.Observable);

    public void Add(Measurement row)
    {
        InvalidInputException.ThrowIf(
            rows.Count == Limits.Rows,
            $"There are more than {Limits.Rows} rows, which is the limit."
        );
        rows.Add(row);
        positions.Add(Position);
    }

    /// <summary>The effect of one outcome of a basis such as ZX or Z-X.</summary>
    public Setting Effect(string basis, int outcome) =>
        outcomes.TryGetValue((basis, outcome), out var known)
            ? known
            : outcomes[(basis, outcome)] = Basis.Effect(basis, outcome, Effect);

    /// <summary>The outcome in which these qubits of an effect were found leaked.</summary>
    public Setting Leaked(Setting effect, int qubits)
    {
        if (qubits != 0 && !leakedEffects.ContainsKey((effect, qubits)))
            leakedEffects[(effect, qubits)] = effect.WithLeaked(qubits);
        return qubits == 0 ? effect : leakedEffects[(effect, qubits)];
    }

    /// <summary>Adds one outcome of the circuit that began at this position.</summary>
    public void Add(int circuit, Measurement row)
    {
        Add(row);
        circuits.Add(circuit);
    }

    public void Note(string message, string code = Codes.LeftOut) => notes.Add(new Diagnosis(code, message));

    /// <summary>Counts the current line or record as left out, for having what the reason says.</summary>
    public void LeaveOut(string reason) =>
        leftOut[reason] = leftOut.TryGetValue(reason, out var seen) ? (seen.Count + 1, seen.First) : (1, Position);

    /// <summary>Runs the reader, and puts the file and the position before any complaint.</summary>
    public TomographyData Collect(Action read, bool valuesAreCounts = false)
    {
        try
        {
            read();
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"{path}, {unit} {Position}: {error.Message}", error);
        }

        foreach (var (reason, (count, first)) in leftOut)
        {
            string message =
                $"{Messages.Count(count, unit)} {(count == 1 ? "was" : "were")} left out for having {reason}";
            InvalidInputException.ThrowIf(
                rows.Count == 0,
                $"{path}, {unit} {first}: There are no data rows: {message}."
            );
            Note($"{message}{(count == 1 ? ":" : ", the first being")} {unit} {first}.");
        }

        var origin = new DataOrigin(path, unit, positions, notes, ValueColumn, circuits.Count > 0 ? circuits : null);
        TomographyData Of(IEnumerable<Measurement> kept, DataOrigin places) =>
            new([.. kept], valuesAreCounts, places)
            {
                Calibration = Calibration,
                CircuitsInFile = CircuitsInFile,
                AssumedInputs = AssumedInputs,
            };
        var data = Of(rows, origin);
        if (options.ReadsSettingsOnly)
            return data;

        if (Duplicates.Find(data) is [var copy, ..] copies)
        {
            Note(
                $"{Messages.Count(copies.Length, "row")} from {unit} {positions[copy]} on have the very counts of "
                    + $"earlier ones, as if pasted in again. Each counts once.",
                Codes.Duplicates
            );
            int[] kept = [.. Enumerable.Range(0, rows.Count).Except(copies)];
            data = Of(kept.Select(row => rows[row]), origin = origin.Only(kept));
        }

        if (Mitigation.Sign(data, HasCounts) is not { } sign)
            return data;
        Note(
            $"{sign}, so they seem to be corrected already, as for readout. Their noise is fitted, since it is not "
                + $"that of their shots, and the interval leaves out any error of the correction. Raw counts with a "
                + $"calibration are better.",
            Codes.Mitigated
        );
        bool hasErrors = data.Rows.All(row => row.StandardError > 0);
        return Of(
            data.Rows.Select(row => row with { Shots = null, StandardError = hasErrors ? row.StandardError : null }),
            origin
        );
    }

    private Setting Find(string text, Side side)
    {
        if (!settings.TryGetValue((text, side), out var setting))
            settings[(text, side)] = setting =
                side == Side.Observable ? MakeObservable(text) : MakeState(text, side == Side.Input);
        return setting;
    }

    private Setting MakeState(string text, bool isInput)
    {
        var own = options.Labels;
        if (StateLabels.Split(text, own) is not { } labels)
        {
            string bare = string.Concat(text.Where(c => !char.IsWhiteSpace(c)));
            InvalidInputException.ThrowIf(bare.Length == 0, "A setting is empty.");
            char odd = bare.FirstOrDefault(c => StateLabels.Split($"{c}") is null && c is not ('|' or '>'), bare[0]);
            throw new InvalidInputException(
                $"Unknown letter '{odd}' in '{Messages.Excerpt(text)}'. The states are H V D A R L, or 0 1 + "
                    + $"- +i -i, or Z+ Z- X+ X- Y+ Y-. A settings file can define others."
            );
        }

        RequireSize(labels.Length);
        Bloch?[] sites = [.. labels.Select((label, qubit) => own?.Find(label, qubit, isInput))];
        if (sites.All(site => site is null) && labels.All(IsLetter))
            return Setting.FromLetters(string.Concat(labels));

        Bloch Usual(string label, int qubit) =>
            IsLetter(label)
                ? Bloch.OfLetter(label[0])
                : throw new InvalidInputException(
                    $"The settings file has no '{Messages.Excerpt(label)}' among the "
                        + $"{(isInput ? "preparations" : "outcomes")} of qubit {qubit + 1}."
                );
        return new Setting(
            string.Join(labels.All(label => label.Length == 1) ? "" : " ", labels),
            [.. sites.Select((site, qubit) => site ?? Usual(labels[qubit], qubit))],
            isPauli: false
        );
    }

    /// <summary>An observable is the difference of its two effects, so the lab's own effects change it too.</summary>
    private Setting MakeObservable(string text)
    {
        var usual = Setting.FromPaulis(
            StateLabels.Spelled(text, Pauli.Letters) ?? string.Concat(text.Where(c => !char.IsWhiteSpace(c)))
        );
        if (options.Labels is not { } own)
            return usual;
        RequireSize(usual.Qubits);
        Bloch Effect(char basis, int outcome, int qubit)
        {
            string letter = Basis.Word($"{basis}", outcome);
            return own.Find(letter, qubit, isInput: false) ?? Bloch.OfLetter(letter[0]);
        }

        Bloch[] sites =
        [
            .. usual.Label.Select(
                (letter, qubit) =>
                    letter == 'I' ? Bloch.OfPauli(0) : Effect(letter, 0, qubit).Less(Effect(letter, 1, qubit))
            ),
        ];
        return sites.SequenceEqual(usual.Sites ?? []) ? usual : new Setting(usual.Label, sites, isPauli: true);
    }

    private static bool IsLetter(string label) =>
        label.Length == 1 && Bloch.Letters.Contains(label[0], StringComparison.Ordinal);

    private void RequireSize(int qubits)
    {
        InvalidInputException.ThrowIf(
            qubits > Limits.StateQubits,
            $"A setting has {qubits} qubits, but the limit is {Limits.ProcessQubits} for a channel and "
                + $"{Limits.StateQubits} for a state."
        );
        InvalidInputException.ThrowIf(
            options.Labels?.Qubits > qubits,
            $"The settings file describes {Messages.Count(options.Labels?.Qubits ?? 0, "qubit")}, "
                + $"but the setting has {qubits}."
        );
    }
}
