using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Comparison
{
    /// <summary>Compares result or channel files.</summary>
    /// <param name="paths">The files, in their order.</param>
    /// <param name="target">
    /// Without one, it is the target that all the results were saved with, if that is found.
    /// </param>
    /// <param name="targetName">What the given target is called.</param>
    /// <exception cref="InvalidInputException">A file is missing or malformed, or they differ in size.</exception>
    public static Comparison OfFiles(
        IReadOnlyList<string> paths,
        Channel? target = null,
        string targetName = "the target"
    )
    {
        ArgumentNullException.ThrowIfNull(paths);
        GateFile[] files = [.. paths.Select(GateFile.Read)];
        if (target is null && GateFile.SharedTarget(files) is var (name, saved))
            (targetName, target) = (name, saved);
        return Of([.. files.Select(file => new Subject(file.Path, file.Channel, file.Result))], target, targetName);
    }

    /// <summary>Writes the comparison atomically, as JSON.</summary>
    public void Save(string path) => ComparisonFile.Write(path, this);
}
