namespace Qpt;

/// <summary>A reason to doubt a result, with what to do about it.</summary>
public sealed class Diagnosis
{
    internal Diagnosis(string code, string message, IEnumerable<int>? rows = null)
    {
        Code = code;
        Message = message;
        Rows = [.. (rows ?? []).Order()];
    }

    /// <summary>
    /// A fixed name for programs, such as <c>loss</c> or <c>mixedGates</c>. Later releases may add others.
    /// </summary>
    public string Code { get; }

    /// <summary>The finding and the remedy, as sentences.</summary>
    public string Message { get; }

    /// <summary>The zero-based rows that it is about, in ascending order; none if it is about the whole.</summary>
    public IReadOnlyList<int> Rows { get; }

    /// <inheritdoc/>
    public override string ToString() => $"{Code}: {Message}";
}
