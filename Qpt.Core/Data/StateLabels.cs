using System.Text.RegularExpressions;

namespace Qpt.Data;

/// <summary>Labels that a lab has defined for itself.</summary>
internal interface IOwnLabels
{
    bool Defines(string label);
}

/// <summary>
/// Reads the many names of the six states, such as <c>HD</c>, <c>0 + +i</c>, <c>Z+ X-</c> and <c>|HH&gt;</c>.
/// </summary>
internal static partial class StateLabels
{
    private static readonly string[] Lists =
    [
        "H 0 Z+ +Z ZP Z0",
        "V 1 Z- -Z ZM Z1",
        "D + X+ +X XP X0",
        "A - X- -X XM X1",
        "R +I I Y+ +Y YP Y0",
        "L -I Y- -Y YM Y1",
    ];
    private static readonly Dictionary<string, string> Synonyms = Lists
        .SelectMany(names => names.Split(' ').Select(name => (name, names[..1])))
        .ToDictionary();

    /// <summary>
    /// One label for each qubit: a letter, or one of the lab's own. Null if the text is not such a list.
    /// </summary>
    public static string[]? Split(string text, IOwnLabels? own = null)
    {
        var labels = new List<string>();
        foreach (
            string piece in Separators()
                .Split(text.Replace('−', '-').Replace('–', '-'))
                .Where(piece => piece.Length > 0)
        )
        {
            if (own?.Defines(piece) == true && Compact(piece, null) is not [_])
                labels.Add(piece);
            else if (Compact(piece, own) is { } letters)
                labels.AddRange(letters);
            else
                return null;
        }

        return labels.Count > 0 ? [.. labels] : null;
    }

    /// <summary>
    /// A basis such as <c>Z-X</c>, where a minus reverses the axis after it; null if the text is none.
    /// </summary>
    public static string? Axes(string text) =>
        Spelled(text.Replace('−', '-').Replace('–', '-'), $"{Basis.Letters}+-") is { } word
        && SignedAxes().IsMatch(word)
            ? word.Replace("+", "", StringComparison.Ordinal)
            : null;

    /// <summary>The text without spaces and brackets, in capitals, if it is made of these letters alone.</summary>
    public static string? Spelled(string text, string alphabet)
    {
        string word = Separators().Replace(text, "").ToUpperInvariant();
        return word.Length > 0 && word.All(alphabet.Contains) ? word : null;
    }

    /// <summary>Labels with nothing between them. The longer name wins, so that +i is R rather than D and R.</summary>
    private static List<string>? Compact(string piece, IOwnLabels? own)
    {
        var labels = new List<string>();
        string upper = piece.ToUpperInvariant();
        for (int start = 0; start < upper.Length; start++)
        {
            if (start + 1 < upper.Length && Synonyms.TryGetValue(upper.Substring(start, 2), out string? pair))
            {
                labels.Add(pair);
                start++;
            }
            else if (
                Synonyms.TryGetValue(upper.Substring(start, 1), out string? single)
                && (upper[start] != 'I' || piece == "i")
            )
            {
                // A capital I, or one inside a word, is the identity, which is no state.
                labels.Add(single);
            }
            else if (own?.Defines(piece.Substring(start, 1)) == true)
            {
                labels.Add(piece.Substring(start, 1));
            }
            else
            {
                return null;
            }
        }

        return labels;
    }

    [GeneratedRegex("^(?:[+-]?[XYZ])+$")]
    private static partial Regex SignedAxes();

    [GeneratedRegex(@"[\s|<>⟨⟩〉⊗*,;'""()\[\]]+")]
    private static partial Regex Separators();
}
