using System.Diagnostics;

namespace Qpt.Formats;

/// <summary>Finds out what a path really names.</summary>
internal static class FileIdentity
{
    /// <summary>More links than this in one path are a loop.</summary>
    private const int MostLinks = 40;

    /// <summary>The full path, with every link in it followed: those to folders too.</summary>
    public static string Resolve(string path)
    {
        InvalidInputException.ThrowIf(string.IsNullOrWhiteSpace(path), "The name of a file is empty.");
        InvalidInputException.ThrowIf(Directory.Exists(path), $"{path}: This is a folder, not a file.");
        string full = Path.Combine(Environment.CurrentDirectory, path);
        string resolved = Path.GetPathRoot(full) ?? "";
        var rest = new Stack<string>(Enumerable.Reverse(Parts(full)));
        for (int links = 0; rest.TryPop(out string? part);)
        {
            // Going up from a folder that is already resolved is what the system does too.
            string next = Path.GetFullPath(Path.Combine(resolved, part));
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                resolved = next;
                continue;
            }

            InvalidInputException.ThrowIf(++links > MostLinks, $"{path}: Its links form a loop.");
            resolved = Path.IsPathRooted(target) ? Path.GetPathRoot(target) ?? "" : resolved;
            foreach (string inner in Enumerable.Reverse(Parts(target)))
                rest.Push(inner);
        }

        return resolved;
    }

    /// <summary>Whether this is a pipe or a device, which is written to and never replaced.</summary>
    public static bool IsStream(string path)
    {
        if (OperatingSystem.IsWindows())
            return Path.GetFullPath(path).StartsWith(@"\\.\", StringComparison.Ordinal);
        string full = Path.GetFullPath(path);
        if (full is "/dev/stdout" or "/dev/stderr" || full.StartsWith("/dev/fd/", StringComparison.Ordinal))
            return true;

        // The runtime does not tell the kind of a file, and opening a pipe to find out would block or end its reader.
        if (!File.Exists(full) || new FileInfo(Resolve(full)) is { Exists: true, Length: > 0 })
            return false;
        using var test = Process.Start("/bin/sh", ["-c", "test -f \"$0\"", full]);
        test.WaitForExit();
        return test.ExitCode != 0;
    }

    private static string[] Parts(string path) =>
        path[(Path.GetPathRoot(path) ?? "").Length..]
            .Split(
                [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar],
                StringSplitOptions.RemoveEmptyEntries
            );
}
