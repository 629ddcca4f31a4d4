namespace Qpt.Data;

/// <summary>Spells product bases, such as ZX, and their outcomes.</summary>
internal static class Basis
{
    /// <summary>The bases, in the order of the pairs of <see cref="Bloch.Letters"/>.</summary>
    public const string Letters = "ZXY";

    /// <summary>The letters of one outcome of a basis. The first qubit is the most significant bit.</summary>
    public static string Word(string basis, int outcome) =>
        string.Concat(
            basis.Select(
                (letter, qubit) =>
                    Bloch.Letters[
                        (2 * Letters.IndexOf(letter, StringComparison.Ordinal))
                            + ((outcome >> (basis.Length - 1 - qubit)) & 1)
                    ]
            )
        );

    /// <summary>The basis of an outcome that is spelled in letters.</summary>
    public static string Of(Setting outcome) =>
        string.Concat(
            outcome.Label.Select(letter => Letters[Bloch.Letters.IndexOf(letter, StringComparison.Ordinal) / 2])
        );
}
