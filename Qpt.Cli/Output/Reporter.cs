namespace Qpt.Cli;

/// <summary>Receives progress at once, on the thread that makes it, so that reports stay in order.</summary>
internal sealed class Reporter<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
