using System.CommandLine.Parsing;
using System.Globalization;

namespace Qpt.Cli;

/// <summary>Adds flags to a command. Their values are checked, with messages that say what is allowed.</summary>
internal static class Flags
{
    extension(Command command)
    {
        public Argument<string> Operand(string name, string description)
        {
            var operand = new Argument<string>(name) { Description = description };
            command.Add(operand);
            return operand;
        }

        public Argument<string[]> Operands(string name, string description)
        {
            var operands = new Argument<string[]>(name) { Description = description, Arity = ArgumentArity.OneOrMore };
            operands.Validators.Add(result =>
            {
                // A list would swallow a mistyped flag.
                if (
                    result.Tokens.FirstOrDefault(token => token.Value.StartsWith("--", StringComparison.Ordinal)) is
                    { } flag
                )
                    result.AddError($"Unknown argument '{flag.Value}'.");
            });
            command.Add(operands);
            return operands;
        }

        public Option<string?> Text(string name, string value, string description, bool required = false) =>
            command.With(new Option<string?>(name) { HelpName = value, Required = required }, description);

        public Option<bool> Switch(string name, string description) =>
            command.With(new Option<bool>(name) { Arity = ArgumentArity.Zero }, description);

        public Option<double?> Number(string name, string description) =>
            command.With(new Option<double?>(name) { HelpName = "X", CustomParser = ParseNumber }, description);

        public Option<int?> Whole(string name, string description, bool required = false)
        {
            var option = new Option<int?>(name) { HelpName = "N", CustomParser = ParseWhole };
            option.Required = required;
            return command.With(option, description);
        }

        /// <summary>A choice among the values of an enumeration, of which the first is the default.</summary>
        public Option<T> Choice<T>(string name, string description)
            where T : struct, Enum
        {
            T[] values = Enum.GetValues<T>();
            string[] names = Array.ConvertAll(values, value => EnumNames.Of(value));
            T Parse(ArgumentResult result) =>
                Array.IndexOf(names, result.Tokens[0].Value.ToLowerInvariant()) is >= 0 and int index
                    ? values[index]
                    : Refuse<T>(result, $"one of {string.Join(", ", names)}");
            var option = new Option<T>(name) { HelpName = string.Join('|', names), CustomParser = Parse };
            return command.With(option, $"{description} Default: {names[0]}.");
        }

        public Option<int?> Seed() => command.Whole("--seed", "The same seed gives the same result. Default: 0.");

        public Option<int?> Threads() => command.Whole("--threads", "Default: one for each processor.");

        private Option<T> With<T>(Option<T> option, string description)
        {
            option.Description = description;
            command.Add(option);
            return option;
        }
    }

    /// <summary>The value of a flag that lists qubits; null if it is absent.</summary>
    public static int[]? Qubits(this ParseResult parsed, Option<string?> flag) =>
        parsed
            .GetValue(flag)
            ?.Split(',')
            .Select(text =>
                int.TryParse(text, null, out int qubit)
                    ? qubit
                    : throw new InvalidInputException($"{flag.Name} takes numbers such as 3,1.")
            )
            .ToArray();

    private static double? ParseNumber(ArgumentResult result) =>
        double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : Refuse<double?>(result, "a number such as 0.5");

    private static int? ParseWhole(ArgumentResult result) =>
        int.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out int value)
            ? value
            : Refuse<int?>(result, "a whole number below 2147483648");

    private static T Refuse<T>(ArgumentResult result, string wanted)
    {
        result.AddError($"{result.Argument.Name} takes {wanted}, not '{result.Tokens[0].Value}'.");
        return default!;
    }
}
