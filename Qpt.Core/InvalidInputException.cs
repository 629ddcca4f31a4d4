namespace Qpt;

/// <summary>A file, matrix or option that cannot be used. The message names the cause, and is fit to show to a user.</summary>
public sealed class InvalidInputException : ArgumentException
{
    internal InvalidInputException(string message, Exception? inner = null)
        : base(message, inner)
    {
    }

    internal static void ThrowIf([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(true)] bool condition, string message)
    {
        if (condition)
            throw new InvalidInputException(message);
    }

    internal static void ThrowUnlessProbability(double value, string name)
    {
        if (value is not (>= 0 and <= 1))
            throw new InvalidInputException(FormattableString.Invariant($"{name} must lie between 0 and 1, but is {value}."));
    }

    /// <summary>Runs <paramref name="action"/>, and puts <paramref name="place"/> before the message of any complaint.</summary>
    internal static T At<T>(string place, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"{place}: {error.Message}", error);
        }
    }
}
