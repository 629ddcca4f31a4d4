using System.Text;
using System.Text.RegularExpressions;

namespace Qpt.Formats;

/// <summary>Reads text in the encodings that people save it in.</summary>
internal static partial class TextFile
{
    private const int WindowsLatin = 1252;

    /// <summary>The text, with every line ending as a line feed.</summary>
    public static string Read(string path) => Decode(path, ReadBytes(path));

    public static byte[] ReadBytes(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        InvalidInputException.ThrowIf(Directory.Exists(path), $"{path}: This is a folder, not a file.");
        InvalidInputException.ThrowIf(!File.Exists(path), $"{path}: The file does not exist.");

        // A spreadsheet program may still have the file open.
        return ReadBytes(
            path,
            () => new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite),
            closes: true
        );
    }

    public static byte[] ReadBytes(string name, Func<Stream> open, bool closes)
    {
        try
        {
            var stream = open();
            using var closing = closes ? stream : null;
            return ReadAtMost(
                stream,
                Limits.FileBytes,
                $"{name}: The file is larger than {Limits.FileBytes / 1_000_000} MB, which is the limit."
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"{name}: The file cannot be read. {error.Message}", error);
        }
    }

    /// <summary>All of a stream, which may be a pipe and so have no length.</summary>
    public static byte[] ReadAtMost(Stream stream, long limit, string tooLarge)
    {
        InvalidInputException.ThrowIf(stream.CanSeek && stream.Length > limit, tooLarge);
        using var memory = new MemoryStream(stream.CanSeek ? (int)stream.Length : 0);
        byte[] block = new byte[1 << 16];
        for (int count = stream.Read(block); count > 0; count = stream.Read(block))
        {
            memory.Write(block, 0, count);
            InvalidInputException.ThrowIf(memory.Length > limit, tooLarge);
        }

        return memory.Length == memory.Capacity ? memory.GetBuffer() : memory.ToArray();
    }

    /// <inheritdoc cref="Read"/>
    public static string Decode(string name, byte[] bytes)
    {
        const string Remedy =
            "Save records or counts with json.dump, a table with to_csv, or a matrix with numpy.save.";
        InvalidInputException.ThrowIf(
            bytes
                is [0x80, >= 2 and <= 5, ..]
                    or [(byte)'(', (byte)'l' or (byte)'d', (byte)'p', (byte)'0', (byte)'\n', ..]
                || bytes.AsSpan().StartsWith("ccopy_reg"u8),
            $"{name}: This is a Python pickle, which is not read, since it can hold code. {Remedy}"
        );
        InvalidInputException.ThrowIf(
            NpyFile.Recognises(bytes),
            $"{name}: A NumPy array does not say what was measured. Save a table with the columns prep and basis, or "
                + $"use the Python package."
        );
        string text = EncodingOf(bytes).GetString(bytes).TrimStart('\uFEFF').TrimEnd('\x1A');
        text = text.Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
        InvalidInputException.ThrowIf(
            text.Contains('\0', StringComparison.Ordinal),
            $"{name}: This is not a text file."
        );
        InvalidInputException.ThrowIf(string.IsNullOrWhiteSpace(text), $"{name}: The file is empty.");
        InvalidInputException.ThrowIf(
            PythonRepr().IsMatch(text),
            $"{name}: This is Python's printed form of an object, not JSON. {Remedy}"
        );
        return text;
    }

    [GeneratedRegex(
        @"\A[\s\[(]{0,99}(?:\{\s*'|(?:array|Operator|Choi|Statevector|DensityMatrix|Result|"
            + @"PrimitiveResult|ExperimentData)\(|Quantum object:|<[\w.]+ object at)"
    )]
    private static partial Regex PythonRepr();

    private static Encoding EncodingOf(byte[] bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when bytes is [0xEF, 0xBB, 0xBF, ..] || System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(WindowsLatin) ?? Encoding.Latin1,
        };
}
