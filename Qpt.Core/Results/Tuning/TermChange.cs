namespace Qpt;

/// <summary>One error term through a series of results.</summary>
public sealed class TermChange
{
    internal TermChange(ErrorTerm[] terms, Estimate change, bool hasMoved) =>
        (Terms, Change, HasMoved) = (terms, change, hasMoved);

    /// <summary>The term in each result, in their order.</summary>
    public IReadOnlyList<ErrorTerm> Terms { get; }

    /// <summary>Its last value less its first.</summary>
    public Estimate Change { get; }

    /// <summary>Whether that is more than chance would make any of so many terms move.</summary>
    public bool HasMoved { get; }

    /// <summary>Whether this is a Z term before the gate. All others follow the gate.</summary>
    public bool IsBeforeGate { get; internal init; }

    /// <summary>Its kind and its Pauli string, such as H ZZ.</summary>
    public string Name => $"{Terms[0].Letter} {Terms[0].Pauli}{(IsBeforeGate ? " before" : "")}";
}
