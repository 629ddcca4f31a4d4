using System.Globalization;
using System.Text.RegularExpressions;

namespace Qpt;

/// <summary>Reads the numbers of one file, whose cells together show whether its decimal mark is a point or a comma.</summary>
internal sealed partial class NumberFormat
{
    private const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private readonly char? decimalMark;

    public NumberFormat(IEnumerable<string> cells, string delimiter)
    {
        bool point = false, comma = false, whole = false, padded = false;
        foreach (string cell in cells)
        {
            char? mark = EvidentMark(cell);
            (point, comma) = (point || mark == '.', comma || mark == ',');
            (whole, padded) = (whole || (cell.Length > 0 && !cell.AsSpan().ContainsAnyExceptInRange('0', '9')), padded || (mark is null && cell is [.., '.', _, _, '0']));
        }

        // Between semicolons, 1.000 beside 968 is no decimal: a format that pads one with zeros would pad the other.
        comma |= delimiter == ";" && !point && whole && padded;
        decimalMark = point != comma ? (point ? '.' : ',') : !point && delimiter == "," ? '.' : null;
    }

    /// <param name="cell">The text.</param>
    /// <param name="name">What it is, for a message.</param>
    /// <param name="mayBeThousands">Whether "1,234" could be above a thousand, as a count could and a frequency could not.</param>
    public double Parse(string cell, string name, bool mayBeThousands)
    {
        if (cell.Length == 0)
            throw new InvalidInputException($"The {name} cell is empty.");
        if (cell.Length < 10 && int.TryParse(cell, NumberStyles.None, CultureInfo.InvariantCulture, out int whole))
            return whole;

        char mark = EvidentMark(cell) ?? (IsAmbiguous(cell) ? Resolve(cell, name, mayBeThousands) : '.');
        bool isPercent = cell.EndsWith('%');
        string text = (isPercent ? cell[..^1].TrimEnd() : cell).Replace('−', '-').Replace(mark == '.' ? ',' : '.', ' ').Replace(',', '.');
        if (!double.TryParse(text, Plain, CultureInfo.InvariantCulture, out double value)
            && !(Grouped().IsMatch(text) && double.TryParse(Separators().Replace(text, ""), Plain, CultureInfo.InvariantCulture, out value)))
        {
            value = double.NaN;
        }

        return double.IsFinite(value) ? value / (isPercent ? 100 : 1) : throw new InvalidInputException($"The {name} cell holds '{TextFile.Excerpt(cell)}', which is not a finite number.");
    }

    /// <summary>The decimal mark, if this cell alone shows it.</summary>
    private static char? EvidentMark(string cell)
    {
        int first = cell.AsSpan().IndexOfAny('.', ','), last = cell.AsSpan().LastIndexOfAny('.', ',');
        if (first < 0 || IsAmbiguous(cell))
            return null;
        return first != last && cell[first] == cell[last] ? (cell[last] == '.' ? ',' : '.') : cell[last];
    }

    /// <summary>One to three digits with no leading zero, a point or a comma, and three digits.</summary>
    private static bool IsAmbiguous(string cell)
    {
        var text = cell.AsSpan().TrimStart("+-−");
        return text.Length is >= 5 and <= 7 && text[^4] is '.' or ',' && text[0] != '0'
            && !text[..^4].ContainsAnyExceptInRange('0', '9') && !text[^3..].ContainsAnyExceptInRange('0', '9');
    }

    private char Resolve(string cell, string name, bool mayBeThousands) => !mayBeThousands ? cell[^4] : decimalMark ?? throw new InvalidInputException(
        $"The {name} cell '{cell}' is ambiguous: '{cell[^4]}' could mark decimals or thousands. Save the file without thousands separators.");

    [GeneratedRegex(@"^[+-]?[0-9]{1,3}([\s'’][0-9]{3})+(\.[0-9]*)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"[\s'’]")]
    private static partial Regex Separators();
}
