namespace Qpt;

/// <summary>The kinds of term in an error generator.</summary>
public enum ErrorKind
{
    /// <summary>The h in −ih[P, ρ]: a rotation about P by the angle 2h.</summary>
    Hamiltonian,

    /// <summary>The s in s(PρP − ρ): about the probability of the error P.</summary>
    Stochastic,
}

/// <summary>
/// One term of the generator L = log(E ∘ T⁻¹) of the error that follows the gate T, in pyGSTi's convention.
/// </summary>
public sealed class ErrorTerm
{
    internal ErrorTerm(ErrorKind kind, string pauli, double value, (double, double)? interval, bool standsOut) =>
        (Kind, Pauli, Value, Interval, StandsOut) = (kind, pauli, value, interval, standsOut);

    /// <summary>Whether it is coherent or stochastic.</summary>
    public ErrorKind Kind { get; }

    /// <summary>Its Pauli string, first qubit first.</summary>
    public string Pauli { get; }

    /// <summary>Its coefficient.</summary>
    public double Value { get; }

    /// <summary>A 95% interval; null without draws.</summary>
    public (double Low, double High)? Interval { get; }

    /// <summary>
    /// Whether it differs from zero by more than chance would make any of so many terms. False without draws.
    /// </summary>
    public bool StandsOut { get; }

    /// <summary>The fidelity that it takes away, to lowest order: h², or s.</summary>
    public double Cost => Kind == ErrorKind.Hamiltonian ? Value * Value : Value;

    /// <inheritdoc/>
    public override string ToString() => $"{Letter} {Pauli} {new Estimate(Value, Interval)}";

    internal string Letter => Kind == ErrorKind.Hamiltonian ? "H" : "S";
}

/// <summary>What a channel's infidelity to a unitary gate is made of.</summary>
public sealed class ErrorBudget
{
    internal ErrorBudget(double coherent, double incoherent, IReadOnlyList<ErrorTerm> terms, string? note) =>
        (Coherent, Incoherent, Terms, Note) = (coherent, incoherent, terms, note);

    /// <summary>The part of 1 − F that a better unitary would remove.</summary>
    public double Coherent { get; }

    /// <summary>The rest: the infidelity to the nearest unitary.</summary>
    public double Incoherent { get; }

    /// <summary>A 95% interval for that; null without draws, or far from any unitary.</summary>
    public (double Low, double High)? IncoherentInterval { get; internal init; }

    /// <summary>
    /// Whether the gate's Z phases are so large that the <see cref="Terms"/> are those after its <see
    /// cref="VirtualZ"/>.
    /// </summary>
    public bool IsAfterVirtualZ { get; internal init; }

    /// <summary>
    /// The terms of the error generator, largest first: all up to two qubits, and then the largest and those that stand
    /// out.
    /// </summary>
    public IReadOnlyList<ErrorTerm> Terms { get; }

    /// <inheritdoc/>
    public override string ToString() => Messages.Invariant($"{Coherent:G3} coherent, {Incoherent:G3} incoherent");

    /// <summary>Why there are no <see cref="Terms"/>, or how to read them; otherwise null.</summary>
    public string? Note { get; }
}
