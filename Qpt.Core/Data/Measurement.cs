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

    /// <summary>A row of the process scheme, from the letters H, V, D, A, R and L.</summary>
    /// <param name="preparation">The input state.</param>
    /// <param name="outcome">The projector that clicked.</param>
    /// <param name="value">Its frequency.</param>
    /// <param name="shots">The number of trials, if known.</param>
    public static Measurement FromLetters(string preparation, string outcome, double value, double? shots = null) =>
        new(Setting.FromLetters(preparation), Setting.FromLetters(outcome), value, shots);

    internal Scheme Scheme =>
        Preparation is null ? Scheme.State
        : Preparation.IsPauli ? Scheme.Choi
        : Scheme.Process;

    internal string Label =>
        Scheme switch
        {
            Scheme.State => Outcome.Label,
            Scheme.Choi => $"{Outcome} ⊗ {Preparation}",
            _ => $"{Preparation} → {Outcome}",
        };
}
