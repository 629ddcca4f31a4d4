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

    /// <summary>The effect of one outcome of a basis such as ZX or Z-X, from a way to make that of a word.</summary>
    public static Setting Effect(string basis, int outcome, Func<string, Setting> ofWord)
    {
        int[] places = [.. Enumerable.Range(0, basis.Length).Where(place => basis[place] != '-')];
        bool[] minus = Array.ConvertAll(places, place => place > 0 && basis[place - 1] == '-');
        int mask = minus.Aggregate(0, (bits, isReversed) => (2 * bits) + (isReversed ? 1 : 0));
        var effect = ofWord(Word(string.Concat(places.Select(place => basis[place])), outcome ^ mask));
        return mask == 0 ? effect : effect.Reversed(minus, $"{effect} in {basis}");
    }

    /// <summary>The basis of an outcome that is spelled in letters.</summary>
    public static string Of(Setting outcome) =>
        string.Concat(
            outcome.Label.Select(letter => Letters[Bloch.Letters.IndexOf(letter, StringComparison.Ordinal) / 2])
        );
}
