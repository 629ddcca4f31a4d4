namespace Qpt.Quantum;

/// <summary>An angle, given the values of the parameters that it may name.</summary>
internal delegate double Angle(double[] parameters);

/// <summary>Reads arithmetic such as <c>-3*pi/4</c>, with OpenQASM's constants and functions.</summary>
internal sealed class AngleParser
{
    /// <summary>Reading and evaluating both recurse, so more operands than this could overflow the stack.</summary>
    private const int MostOperands = 200;

    private readonly Tokens tokens;
    private readonly string[] names;
    private int operands;

    private AngleParser(Tokens tokens, string[] names) => (this.tokens, this.names) = (tokens, names);

    /// <summary>The angle refuses a value that is not finite.</summary>
    public static Angle Read(Tokens tokens, params string[] parameters)
    {
        var angle = new AngleParser(tokens, parameters).Sum();
        return values =>
            angle(values) is var value && double.IsFinite(value)
                ? value
                : throw new InvalidInputException("An angle is not a finite number.");
    }

    private static double? Constant(string name) =>
        name switch
        {
            "pi" or "π" => Math.PI,
            "tau" or "τ" => Math.Tau,
            "euler" or "ℇ" => Math.E,
            _ => null,
        };

    private static Func<double, double>? Function(string name) =>
        name switch
        {
            "sin" => Math.Sin,
            "cos" => Math.Cos,
            "tan" => Math.Tan,
            "asin" or "arcsin" => Math.Asin,
            "acos" or "arccos" => Math.Acos,
            "atan" or "arctan" => Math.Atan,
            "exp" => Math.Exp,
            "ln" or "log" => Math.Log,
            "sqrt" => Math.Sqrt,
            _ => null,
        };

    private static Angle Join(Angle left, string sign, Angle right) =>
        sign switch
        {
            "+" => values => left(values) + right(values),
            "-" => values => left(values) - right(values),
            "*" => values => left(values) * right(values),
            "/" => values => left(values) / right(values),
            _ => values => Math.Pow(left(values), right(values)),
        };

    private Angle Sum()
    {
        var sum = Product();
        while (tokens.Next is "+" or "-")
            sum = Join(sum, tokens.Take(), Product());
        return sum;
    }

    private Angle Product()
    {
        var product = Power();
        while (tokens.Next is "*" or "/")
            product = Join(product, tokens.Take(), Power());
        return product;
    }

    private Angle Power()
    {
        InvalidInputException.ThrowIf(++operands > MostOperands, $"An angle has over {MostOperands} terms.");
        if (tokens.Next is "+" or "-")
            return Join(_ => 0, tokens.Take(), Power());
        var operand = Operand();
        return tokens.Next is "^" or "**" ? Join(operand, tokens.Take(), Power()) : operand;
    }

    private Angle Operand()
    {
        if (tokens.Next == "(")
            return InBrackets();
        if (!tokens.IsAtWord)
        {
            if (!double.TryParse(tokens.Next, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
                throw tokens.Unexpected("an angle");
            tokens.Take();
            return _ => number;
        }

        string name = tokens.Take();
        if (Array.IndexOf(names, name) is >= 0 and int place)
            return values => values[place];
        if (Constant(name) is { } constant)
            return _ => constant;
        var function = Function(name) ?? throw new InvalidInputException($"'{Messages.Excerpt(name)}' has no value.");
        var argument = InBrackets();
        return values => function(argument(values));
    }

    private Angle InBrackets()
    {
        tokens.Expect("(");
        var inner = Sum();
        tokens.Expect(")");
        return inner;
    }
}
