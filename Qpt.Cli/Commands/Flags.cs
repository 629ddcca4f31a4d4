using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;

namespace Qpt.Cli;

/// <summary>Makes flags whose values are checked, with messages that say what is allowed.</summary>
internal static class Flags
{
    public static Option<string?> Text(string name, string value, string description, bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = value,
            Required = required,
        };

    public static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<double?> Number(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "X",
            CustomParser = result =>
                double.TryParse(
                    result.Tokens[0].Value,
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out double value
                ) && double.IsFinite(value)
                    ? value
                    : Refuse<double?>(result, name, "a number such as 0.5"),
        };

    public static Option<int?> Whole(string name, string description, bool required = false) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            Required = required,
            CustomParser = result =>
                int.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out int value)
                    ? value
                    : Refuse<int?>(result, name, "a whole number below 2147483648"),
        };

    /// <summary>A choice among the values of an enumeration, of which the first is the default.</summary>
    public static Option<T> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        T[] values = Enum.GetValues<T>();
        string[] names = Array.ConvertAll(values, value => EnumNames.Of(value));
        return new Option<T>(name)
        {
            Description = $"{description} Default: {names[0]}.",
            HelpName = string.Join('|', names),
            CustomParser = result =>
                Array.IndexOf(names, result.Tokens[0].Value.ToLowerInvariant()) is >= 0 and int index
                    ? values[index]
                    : Refuse<T>(result, name, $"one of {string.Join(", ", names)}"),
        };
    }

    public static Option<int?> Seed() => Whole("--seed", "The same seed gives the same result. Default: 0.");

    public static Option<int?> Threads() => Whole("--threads", "Default: one for each processor.");

    private static T Refuse<T>(ArgumentResult result, string name, string wanted)
    {
        result.AddError($"{name} takes {wanted}, not '{result.Tokens[0].Value}'.");
        return default!;
    }
}
