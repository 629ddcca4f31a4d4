namespace Qpt.Formats.Tables;

/// <summary>Reads the outcomes of circuits: digits, or a number in decimal or hexadecimal.</summary>
internal static class OutcomeLabels
{
    /// <summary>
    /// Whether outcomes such as 2 are decimal numbers, and not digits that have lost their leading zeros. Those that
    /// can only be read one way decide.
    /// </summary>
    public static bool AreDecimal(IEnumerable<(string Text, int Qubits)> outcomes)
    {
        var (numbers, digits, hasTwo) = (0, 0, false);
        foreach (var (whole, qubits) in outcomes)
        {
            string text = Trimmed(whole);
            if (!int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number))
                continue;
            bool isSmall = number < 1 << Math.Min(qubits, Limits.StateQubits);
            bool areDigits = text.All("012".Contains);
            bool isPadded = text.Length == qubits && text is ['0', _, ..];
            numbers += isSmall && !areDigits ? 1 : 0;
            digits += areDigits && (!isSmall || isPadded) ? 1 : 0;
            hasTwo |= text.Contains('2', StringComparison.Ordinal);
        }

        return numbers > digits || (digits == 0 && hasTwo);
    }

    /// <summary>The outcome's bits, with each 2 as a 1, and the mask of those.</summary>
    public static (int Bits, int Leaked) Read(string text, int qubits, bool isDecimal)
    {
        text = Trimmed(text);
        bool isHex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        var style = isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.None;
        if (isHex || isDecimal)
        {
            if (
                int.TryParse(isHex ? text[2..] : text, style, CultureInfo.InvariantCulture, out int number)
                && (uint)number < 1 << qubits
            )
                return (number, 0);
        }
        else if (StateLabels.Spelled(text, "012") is { } digits && digits.Length <= qubits)
        {
            int Mask(string set) => digits.Aggregate(0, (mask, digit) => (2 * mask) + (set.Contains(digit) ? 1 : 0));
            return (Mask("12"), Mask("2"));
        }

        throw new InvalidInputException(
            $"'{Messages.Excerpt(text)}' is no outcome of {Messages.Count(qubits, "qubit")}. Write one digit for "
                + $"each, first qubit first: 0, 1, or 2 if it leaked."
        );
    }

    /// <summary>A data frame turns a column of bits into floats.</summary>
    private static string Trimmed(string text) => text.EndsWith(".0", StringComparison.Ordinal) ? text[..^2] : text;
}
