using System.Text.RegularExpressions;

namespace Qpt.Formats.Records;

/// <summary>Parses numbers and lists of them as Python writes them. Nothing is evaluated.</summary>
internal static partial class PythonLiteral
{
    private const string Real = @"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?";

    /// <summary>A number such as <c>1</c>, <c>-0.5j</c> or <c>(0+0.7j)</c>.</summary>
    public static Complex Number(string text)
    {
        var match = NumberPattern()
            .Match(string.Concat(text.Where(c => !char.IsWhiteSpace(c) && c is not ('(' or ')'))));
        InvalidInputException.ThrowIf(
            match.Length == 0,
            $"'{Messages.Excerpt(text.Trim())}' is not a number. The file is parsed, never run, so write out "
                + $"any expression."
        );
        double Part(string name) =>
            match.Groups[name] is { Success: true } group ? double.Parse(group.Value, CultureInfo.InvariantCulture) : 0;
        return new Complex(Part("real"), Part("imaginary"));
    }

    /// <summary>A number, a list or a list of lists, as rows. It may be wrapped in <c>np.array(…)</c>.</summary>
    public static Complex[][] Rows(string text)
    {
        text = text.Trim().TrimEnd(';').TrimEnd();
        if (Wrapped().Match(text) is { Success: true } wrapper)
            text = wrapper.Groups[1].Value;
        InvalidInputException.ThrowIf(text.AsSpan().Count('[') != text.AsSpan().Count(']'), "A list is never closed.");
        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        return
        [
            .. text.Split(['[', ']'], Tidy)
                .Select(row => Array.ConvertAll(row.Split(',', Tidy), Number))
                .Where(row => row.Length > 0),
        ];
    }

    [GeneratedRegex(
        @"\A(?:(?<real>[-+]?"
            + Real
            + @")(?:(?<imaginary>[-+]"
            + Real
            + @")[ji])?|(?<imaginary>[-+]?"
            + Real
            + @")[ji])\z"
    )]
    private static partial Regex NumberPattern();

    [GeneratedRegex(@"\A(?:np\.|numpy\.)?array\s*\((.*?)(?:,\s*dtype\s*=[^,()]*)?\)\z", RegexOptions.Singleline)]
    private static partial Regex Wrapped();
}
