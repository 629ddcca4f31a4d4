using System.Runtime.CompilerServices;

namespace Qpt.Runtime;

/// <summary>Makes text for a person that reads the same in every culture.</summary>
internal static class Messages
{
    private const int LongestExcerpt = 40;

    public static string Invariant(ref InvariantText text) => text.Finish();

    /// <summary>A user's text, cut to a length that fits in a message.</summary>
    public static string Excerpt(string text)
    {
        string shown = text.Length > LongestExcerpt ? text[..LongestExcerpt] + "…" : text;
        return string.Concat(shown.Select(c => char.IsControl(c) ? ' ' : c));
    }

    /// <summary>A number with its noun, such as "1 row" or "3 rows".</summary>
    public static string Count(long number, string noun) => Invariant($"{number} {noun}{(number == 1 ? "" : "s")}");
}

/// <summary>An interpolated string in the invariant culture. Unlike a FormattableString, it may span lines.</summary>
[InterpolatedStringHandler]
internal ref struct InvariantText
{
    private DefaultInterpolatedStringHandler text;

    public InvariantText(int literalLength, int formattedCount)
        : this(literalLength, formattedCount, isNeeded: true, out _) { }

    public InvariantText(int literalLength, int formattedCount, bool isNeeded, out bool shouldFormat)
    {
        shouldFormat = isNeeded;
        if (isNeeded)
            text = new DefaultInterpolatedStringHandler(literalLength, formattedCount, CultureInfo.InvariantCulture);
    }

    public void AppendLiteral(string value) => text.AppendLiteral(value);

    public void AppendFormatted<T>(T value, int alignment = 0, string? format = null) =>
        text.AppendFormatted(value, alignment, format);

    public string Finish() => text.ToStringAndClear();
}
