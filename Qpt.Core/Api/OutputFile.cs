using Qpt.Formats;

namespace Qpt;

/// <summary>Writes files as this library does, so that nothing is lost.</summary>
public static class OutputFile
{
    /// <summary>Writes a file so that it holds either all of the new content or all of the old.</summary>
    /// <remarks>
    /// Like every save, it first copies a file that may hold measurements to NAME.old, and spares a read-only one.
    /// </remarks>
    /// <exception cref="IOException">The disk is full, or failed.</exception>
    public static void Write(string path, Action<Stream> write) => AtomicFile.Write(path, write);

    /// <summary>Runs a call that saves to the path, after copying aside any file there that may hold data.</summary>
    /// <returns>The name of that copy, if one was needed.</returns>
    public static string? Replace(string path, Action<string> save) => MeasurementGuard.Replace(path, save);

    /// <summary>Fails now, before a long computation, if the outputs could not be written afterwards.</summary>
    /// <exception cref="InvalidInputException">One is not writable, or is an input or another output.</exception>
    public static void Check(IEnumerable<string> outputs, IEnumerable<string> inputs)
    {
        ArgumentNullException.ThrowIfNull(outputs);
        var taken = inputs.Where(File.Exists).Select(FileIdentity.Resolve).ToHashSet();
        foreach (string output in outputs)
        {
            InvalidInputException.ThrowIf(
                !taken.Add(FileIdentity.Resolve(output)) && !FileIdentity.IsStream(output),
                $"{output}: This file is also an input or another output of the command. Choose another name."
            );
            AtomicFile.RequireWritable(output);
        }
    }

    /// <summary>Whether two paths lead to one file that exists, through any links.</summary>
    public static bool AreSame(string? first, string? second) =>
        File.Exists(first) && File.Exists(second) && FileIdentity.Resolve(first) == FileIdentity.Resolve(second);
}
