using System.Text.RegularExpressions;

namespace Qpt.Formats.Tables;

/// <summary>
/// Reads the numbers of one file, whose cells together show whether its decimal mark is a point or a comma.
/// </summary>
internal sealed partial class NumberFormat
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly System.Buffers.SearchValues<char> PlainCharacters = System.Buffers.SearchValues.Create(
        "0123456789+-.eE"
    );

    private readonly char? decimalMark;

    public NumberFormat(IEnumerable<string> cells, string delimiter)
    {
        bool point = false;
        bool comma = false;
        bool whole = false;
        bool padded = false;
        foreach (string cell in cells)
        {
            char? mark = EvidentMark(cell);
            point = point || mark == '.';
            comma = comma || mark == ',';
            whole = whole || (cell.Length > 0 && !cell.AsSpan().ContainsAnyExceptInRange('0', '9'));
            padded = padded || (mark is null && cell is [.., '.', _, _, '0']);
        }

        // Between semicolons, 1.000 beside 968 is no decimal: a format that pads one with zeros would pad the other.
        comma |= delimiter == ";" && !point && whole && padded;
        decimalMark =
            point != comma ? (point ? '.' : ',')
            : !point && delimiter == "," ? '.'
            : null;
    }

    /// <param name="cell">The text.</param>
    /// <param name="name">What it is, for a message.</param>
    /// <param name="mayBeThousands">
    /// Whether "1,234" could be above a thousand, as a count could and a frequency could not.
    /// </param>
    public double Parse(string cell, string name, bool mayBeThousands)
    {
        if (cell.Length == 0)
            throw new InvalidInputException($"The {name} cell is empty.");
        double value = Read(cell, EvidentMark(cell) ?? (IsAmbiguous(cell) ? Resolve(cell, name, mayBeThousands) : '.'));
        return double.IsFinite(value)
            ? value
            : throw new InvalidInputException(
                $"The {name} cell holds '{Messages.Excerpt(cell)}', which is not a finite number."
            );
    }

    /// <summary>Whether the cell says that nothing was measured.</summary>
    public static bool IsMissing(string cell) =>
        cell.Length == 0
        || (
            !char.IsAsciiDigit(cell[^1])
            && cell.ToUpperInvariant() is "NAN" or "NA" or "N/A" or "#N/A" or "NONE" or "NULL" or "-" or "–" or "—"
        );

    /// <summary>The number, with an ambiguous mark taken as a decimal one; NaN if there is none.</summary>
    public static double Guess(string cell) => Read(cell, EvidentMark(cell) ?? (IsAmbiguous(cell) ? cell[^4] : '.'));

    private static double Read(string cell, char mark)
    {
        if (cell.Length < 10 && int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out int whole))
            return whole;
        bool isPercent = cell.EndsWith('%');
        char grouping = mark == '.' ? ',' : '.';
        string text = (isPercent ? cell[..^1].TrimEnd() : cell)
            .Replace('−', '-')
            .Replace(grouping, ' ')
            .Replace(',', '.');
        if (text.AsSpan().ContainsAnyExcept(PlainCharacters) && Grouped().IsMatch(text))
            text = Separators().Replace(text, "");
        bool isNumber = double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value);
        return isNumber ? value / (isPercent ? 100 : 1) : double.NaN;
    }

    /// <summary>The decimal mark, if this cell alone shows it.</summary>
    private static char? EvidentMark(string cell)
    {
        int first = cell.AsSpan().IndexOfAny('.', ',');
        int last = cell.AsSpan().LastIndexOfAny('.', ',');
        if (first < 0 || IsAmbiguous(cell))
            return null;
        return first != last && cell[first] == cell[last] ? (cell[last] == '.' ? ',' : '.') : cell[last];
    }

    /// <summary>One to three digits with no leading zero, a point or a comma, and three digits.</summary>
    private static bool IsAmbiguous(string cell)
    {
        var text = cell.AsSpan().TrimStart("+-−");
        return text.Length is >= 5 and <= 7
            && text[^4] is '.' or ','
            && text[0] != '0'
            && !text[..^4].ContainsAnyExceptInRange('0', '9')
            && !text[^3..].ContainsAnyExceptInRange('0', '9');
    }

    private char Resolve(string cell, string name, bool mayBeThousands) =>
        !mayBeThousands
            ? cell[^4]
            : decimalMark
                ?? throw new InvalidInputException(
                    $"The {name} cell '{cell}' is ambiguous: '{cell[^4]}' could mark decimals or thousands. "
                        + $"Save the file without thousands separators."
                );

    [GeneratedRegex(@"^[+-]?[0-9]{1,3}([\s'’][0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"[\s'’]")]
    private static partial Regex Separators();
}
