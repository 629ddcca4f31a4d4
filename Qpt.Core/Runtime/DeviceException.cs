namespace Qpt;

/// <summary>A device is missing, too small, or gave a wrong answer. The message says which, and what to do.</summary>
public sealed class DeviceException : Exception
{
    internal DeviceException(string message, Exception? inner = null)
        : base(message, inner) { }

    internal static DeviceException Disagrees(string name) =>
        new(
            $"The result from {name} does not pass the host's check, so it was discarded. "
                + $"Use the cpu device, and report the output of 'qpt devices --test'."
        );
}
