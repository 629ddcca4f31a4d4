using System.Text;

namespace Qpt.Formats;

/// <summary>Writes a file so that it holds either all of the new content or all of the old.</summary>
/// <remarks>The <see cref="MeasurementGuard"/> first keeps a copy of any measurements there.</remarks>
internal static class AtomicFile
{
    /// <exception cref="IOException">The disk is full, or failed. The message names the file.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        ArgumentNullException.ThrowIfNull(write);
        MeasurementGuard.Replace(path, same => WriteUnguarded(same, write));
    }

    public static void WriteUnguarded(string path, Action<Stream> write)
    {
        try
        {
            if (FileIdentity.IsStream(path))
            {
                using var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
                write(stream);
            }
            else
            {
                Beside(path, (temporary, target) => Replace(temporary, target, write));
            }
        }
        catch (IOException error)
        {
            throw new IOException($"{path}: The file could not be written. {error.Message.Split(" : '")[0]}", error);
        }
    }

    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
            write(writer);
        });

    /// <summary>
    /// Fails now if the file could not be written afterwards. A full disk passes, since a summary is still worth
    /// having.
    /// </summary>
    public static void RequireWritable(string path)
    {
        try
        {
            if (!FileIdentity.IsStream(path))
                Beside(path, (temporary, _) => File.Create(temporary).Dispose());
        }
        catch (IOException)
        {
            // The write itself will say so.
        }
    }

    /// <summary>
    /// A rename needs only the folder's permission, so it would replace a file that its owner has protected.
    /// </summary>
    private static void RequireNotReadOnly(string path, string target) =>
        InvalidInputException.ThrowIf(
            File.Exists(target)
                && (
                    new FileInfo(target).IsReadOnly
                    || (!OperatingSystem.IsWindows() && !File.GetUnixFileMode(target).HasFlag(UnixFileMode.UserWrite))
                ),
            $"{path}: The file is read-only, so it was not replaced."
        );

    private static void Replace(string temporary, string target, Action<Stream> write)
    {
        using (var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16))
        {
            write(stream);
            stream.Flush(flushToDisk: true);
        }

        if (!OperatingSystem.IsWindows() && File.Exists(target))
            File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
        File.Move(temporary, target, overwrite: true);
    }

    /// <summary>
    /// Runs an action on a temporary name beside the file that the path leads to, and on that file's name.
    /// </summary>
    private static void Beside(string path, Action<string, string> action)
    {
        string target = FileIdentity.Resolve(path);
        string? folder = Path.GetDirectoryName(target);
        InvalidInputException.ThrowIf(!Directory.Exists(folder), $"{path}: Its folder does not exist.");
        RequireNotReadOnly(path, target);
        string temporary = Path.Combine(folder, $".qpt-{Path.GetRandomFileName()}");
        try
        {
            action(temporary, target);
        }
        catch (Exception error)
            when (error is UnauthorizedAccessException or PathTooLongException or FileNotFoundException)
        {
            throw new InvalidInputException(
                $"{path}: The file cannot be written there. Check its name and the folder's permissions.",
                error
            );
        }
        finally
        {
            if (File.Exists(temporary))
                File.Delete(temporary);
        }
    }
}
