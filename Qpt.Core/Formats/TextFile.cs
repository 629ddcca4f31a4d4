using System.Text;
using Qpt.Numerics;

namespace Qpt.Formats;

/// <summary>Reads text in the encodings that people save it in.</summary>
internal static class TextFile
{
    private const int WindowsLatin = 1252;

    /// <summary>The text, with every line ending as a line feed.</summary>
    public static string Read(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        byte[] bytes = ReadBytes(path);
        bool isSpreadsheet = bytes.AsSpan().StartsWith("PK\x03\x04"u8) || bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];
        InvalidInputException.ThrowIf(
            isSpreadsheet,
            $"{path}: This is a spreadsheet or an archive. Save the sheet as CSV."
        );
        string text = Decode(bytes)
            .TrimStart('\uFEFF')
            .TrimEnd('\x1A')
            .Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
        InvalidInputException.ThrowIf(
            text.Contains('\0', StringComparison.Ordinal),
            $"{path}: This is not a text file."
        );
        InvalidInputException.ThrowIf(string.IsNullOrWhiteSpace(text), $"{path}: The file is empty.");
        return text;
    }

    private static byte[] ReadBytes(string path)
    {
        InvalidInputException.ThrowIf(Directory.Exists(path), $"{path}: This is a folder, not a file.");
        InvalidInputException.ThrowIf(!File.Exists(path), $"{path}: The file does not exist.");
        string tooLarge = $"{path}: The file is larger than {Limits.FileBytes / 1_000_000} MB, which is the limit.";
        try
        {
            // A spreadsheet program may still have the file open, and a pipe has no length.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            InvalidInputException.ThrowIf(stream.CanSeek && stream.Length > Limits.FileBytes, tooLarge);
            using var memory = new MemoryStream(stream.CanSeek ? (int)stream.Length : 0);
            var block = new byte[1 << 16];
            for (int count; (count = stream.Read(block)) > 0; memory.Write(block, 0, count))
                InvalidInputException.ThrowIf(memory.Length > Limits.FileBytes, tooLarge);
            return memory.ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException($"{path}: The file cannot be read. {error.Message}", error);
        }
    }

    private static string Decode(byte[] bytes) =>
        (
            bytes switch
            {
                [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
                [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
                [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
                _ when bytes is [0xEF, 0xBB, 0xBF, ..] || System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
                _ => CodePagesEncodingProvider.Instance.GetEncoding(WindowsLatin)!,
            }
        ).GetString(bytes);
}
