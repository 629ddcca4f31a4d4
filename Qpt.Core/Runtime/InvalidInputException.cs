using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace Qpt;

/// <summary>
/// A file, matrix or option that cannot be used. The message names the cause, and is fit to show to a user.
/// </summary>
public sealed class InvalidInputException : ArgumentException
{
    /// <summary>A complaint, with any error that caused it.</summary>
    public InvalidInputException(string message, Exception? inner = null)
        : base(message, inner) { }

    /// <summary>Throws this complaint if the condition holds.</summary>
    public static void ThrowIf([DoesNotReturnIf(true)] bool condition, string message)
    {
        if (condition)
            throw new InvalidInputException(message);
    }

    /// <summary>The message is formatted only if it is needed, and never in the host's culture.</summary>
    internal static void ThrowIf(
        [DoesNotReturnIf(true)] bool condition,
        [InterpolatedStringHandlerArgument(nameof(condition))] ref InvariantText message
    )
    {
        if (condition)
            throw new InvalidInputException(message.Finish());
    }

    internal static void ThrowUnlessProbability(double value, string name)
    {
        if (value is not (>= 0 and <= 1))
            throw new InvalidInputException(Messages.Invariant($"{name} must lie between 0 and 1, but is {value}."));
    }

    /// <summary>
    /// Runs <paramref name="action"/>, and puts <paramref name="place"/> before the message of any complaint.
    /// </summary>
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
