using System.Text;

namespace Qpt.Formats;

/// <summary>Writes a file so that it holds either all of the new content or all of the old.</summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write)
    {
        string target = Resolve(path);
        if (IsDevice(target))
        {
            using var device = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            write(device);
            return;
        }

        Guard(path, target, temporary =>
        {
            using (
                var stream = new FileStream(temporary, FileMode.CreateNew, FileAccess.Write, FileShare.None, 1 << 16)
            )
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            if (!OperatingSystem.IsWindows() && File.Exists(target))
                File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
            File.Move(temporary, target, overwrite: true);
        });
    }

    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
            write(writer);
        });

    /// <summary>Fails now, before a long computation, if the file could not be written afterwards.</summary>
    public static void RequireWritable(string path)
    {
        string target = Resolve(path);
        if (!IsDevice(target))
            Guard(path, target, temporary => File.Create(temporary).Dispose());
    }

    /// <summary>The full path of the file that writing would replace: a link is written through, not over.</summary>
    public static string Resolve(string path)
    {
        InvalidInputException.ThrowIf(string.IsNullOrWhiteSpace(path), "The name of an output file is empty.");
        InvalidInputException.ThrowIf(Directory.Exists(path), $"{path}: This is a folder, not a file.");
        var file = new FileInfo(path);
        return file.LinkTarget is null || IsDevice(file.FullName)
            ? file.FullName
            : file.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
    }

    private static bool IsDevice(string path) =>
        path is "/dev/null" or "/dev/stdout" or "/dev/stderr" || path.StartsWith("/dev/fd/", StringComparison.Ordinal);

    private static void Guard(string path, string target, Action<string> action)
    {
        string folder = Path.GetDirectoryName(target)!;
        string temporary = Path.Combine(folder, $".qpt-{Path.GetRandomFileName()}");
        InvalidInputException.ThrowIf(!Directory.Exists(folder), $"{path}: Its folder does not exist.");
        try
        {
            action(temporary);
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
