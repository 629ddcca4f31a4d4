namespace Qpt;

/// <summary>What an experiment prepares and measures.</summary>
public enum Scheme
{
    /// <summary>An input state goes through the channel, and the output is measured.</summary>
    Process,

    /// <summary>Pauli observables are measured on the channel's Choi state, system ⊗ ancilla.</summary>
    Choi,

    /// <summary>A state is measured; there is no channel.</summary>
    State,
}

/// <summary>One row of data.</summary>
/// <param name="Preparation">
/// The input state; in the Choi scheme the ancilla's Pauli observable; null for state tomography.
/// </param>
/// <param name="Outcome">The effect that clicked, or the Pauli observable.</param>
/// <param name="Value">
/// The frequency of the effect, or the expectation of the observable. A corrupted value may lie outside the physical
/// range.
/// </param>
/// <param name="Shots">The number of trials, if known.</param>
public sealed record Measurement(Setting? Preparation, Setting Outcome, double Value, double? Shots = null)
{
    /// <summary>
    /// The standard error of the value, where the lab knows it to be larger than shot noise, as after a correction.
    /// </summary>
    public double? StandardError { get; init; }

    /// <summary>How many times the gate was applied between the preparation and the measurement, from 0.</summary>
    public int Repeats { get; init; } = 1;

    /// <summary>A row of the process scheme, from the letters H, V, D, A, R and L.</summary>
    /// <param name="preparation">The input state.</param>
    /// <param name="outcome">The projector that clicked.</param>
    /// <param name="value">Its frequency.</param>
    /// <param name="shots">The number of trials, if known.</param>
    public static Measurement FromLetters(string preparation, string outcome, double value, double? shots = null) =>
        new(Setting.FromLetters(preparation), Setting.FromLetters(outcome), value, shots);

    /// <summary>A row of state tomography, from the letters H, V, D, A, R and L.</summary>
    /// <param name="outcome">The projector that clicked.</param>
    /// <param name="value">Its frequency.</param>
    /// <param name="shots">The number of trials, if known.</param>
    public static Measurement OfState(string outcome, double value, double? shots = null) =>
        new(null, Setting.FromLetters(outcome), value, shots);

    /// <summary>A row from the number of clicks in so many trials.</summary>
    /// <param name="preparation">The input state's letters; null for state tomography.</param>
    /// <param name="outcome">The letters of the projector that clicked.</param>
    /// <param name="counts">The clicks.</param>
    /// <param name="shots">The trials.</param>
    public static Measurement FromCounts(string? preparation, string outcome, double counts, double shots)
    {
        InvalidInputException.ThrowIf(!(shots > 0), $"The number of shots must be above zero, but is {shots}.");
        InvalidInputException.ThrowIf(
            !(counts >= 0),
            $"A count cannot be {counts}. Give counts that were corrected as frequencies, without shots."
        );
        return new(
            preparation is null ? null : Setting.FromLetters(preparation),
            Setting.FromLetters(outcome),
            counts / shots,
            shots
        );
    }

    /// <summary>The rows of one circuit, whose shots are the sum of its counts.</summary>
    /// <param name="preparation">The input state's letters; null for state tomography.</param>
    /// <param name="basis">Z, X or Y for each qubit, with a minus before an axis that a pulse reversed.</param>
    /// <param name="counts">
    /// The counts of the outcomes in binary order, with the first qubit leftmost. Outcome 0 is H, D or R. With
    /// 3ⁿ counts, the order is 00, 01, 02, 10 and so on, and 2 is a qubit that was found leaked.
    /// </param>
    public static IReadOnlyList<Measurement> FromCircuit(
        string? preparation,
        string basis,
        params IReadOnlyList<double> counts
    )
    {
        ArgumentNullException.ThrowIfNull(basis);
        ArgumentNullException.ThrowIfNull(counts);
        basis = StateLabels.Axes(basis)
            ?? throw new InvalidInputException(
                $"'{Messages.Excerpt(basis)}' is no basis. Write Z, X or Y for each qubit."
            );
        int qubits = basis.Count(char.IsLetter);
        InvalidInputException.ThrowIf(
            counts.Count != Math.Pow(2, qubits) && counts.Count != Math.Pow(3, qubits),
            $"The basis {basis} has {Math.Pow(2, qubits)} outcomes, but there are {counts.Count} counts."
        );
        double shots = counts.Sum();
        var levels = counts.Count == Math.Pow(2, qubits) ? null : new ThreeLevels(qubits);
        Measurement Row(double count, int outcome)
        {
            var (bits, leaked) = levels?.Split(outcome) ?? (outcome, 0);
            var effect = Basis.Effect(basis, bits, Setting.FromLetters).WithLeaked(leaked);
            return FromCounts(preparation, new string('H', qubits), count, shots) with { Outcome = effect };
        }

        return [.. counts.Select(Row)];
    }

    internal Scheme Scheme =>
        Preparation is null ? Scheme.State
        : Preparation.IsPauli ? Scheme.Choi
        : Scheme.Process;

    internal string Label =>
        Scheme switch
        {
            Scheme.State => Outcome.Label,
            Scheme.Choi => $"{Outcome} ⊗ {Preparation}",
            _ => $"{Preparation} {(Repeats == 1 ? "" : $"×{Repeats} ")}→ {Outcome}",
        };
}
