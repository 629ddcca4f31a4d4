using System.Text;
using System.Text.RegularExpressions;

namespace Qpt.Formats;

/// <summary>Reads and writes square matrices in NumPy's format.</summary>
/// <remarks>That is a magic string, a header padded to a multiple of 64 bytes, and the entries by rows.</remarks>
internal static partial class NpyFile
{
    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Recognises(byte[] bytes) => bytes.AsSpan().StartsWith(Magic);

    /// <summary>
    /// One square matrix, or one column, of integers, floats or complex numbers, in either order of bytes or axes.
    /// </summary>
    public static HostMatrix Read(byte[] bytes)
    {
        var (header, start) = Header(bytes);
        var (type, shape) = (NumberType().Match(header), SquareShape().Match(header));
        InvalidInputException.ThrowIf(
            !type.Success,
            "The array does not hold plain numbers. Save it with numpy.save(path, numpy.asarray(gate, complex))."
        );
        InvalidInputException.ThrowIf(
            !shape.Success,
            "The array must be one square matrix, or for a state one vector."
        );
        int order = int.Parse(shape.Groups[1].Value, CultureInfo.InvariantCulture);
        int columns = shape.Groups[2].Success ? order : 1;
        var (kind, width) = (
            type.Groups["kind"].Value,
            int.Parse(type.Groups["size"].Value, CultureInfo.InvariantCulture)
        );
        InvalidInputException.ThrowIf(bytes.Length - start != (long)order * columns * width, "The file is damaged.");

        int size = kind == "c" ? width / 2 : width;
        double Number(int offset)
        {
            byte[] word = bytes[offset..(offset + size)];
            if (type.Groups["order"].Value == ">")
                Array.Reverse(word);
            double number =
                kind is "i" or "u" ? (double)new BigInteger(word, isUnsigned: kind == "u")
                : size == sizeof(float) ? BitConverter.ToSingle(word)
                : BitConverter.ToDouble(word);
            return Math.Abs(number) < Limits.Magnitude
                ? number
                : throw new InvalidInputException("An entry is not finite.");
        }

        var matrix = HostMatrix.Create(order, columns, (row, column) =>
        {
            int offset = start + (((row * columns) + column) * width);
            return new Complex(Number(offset), kind == "c" ? Number(offset + size) : 0);
        });
        return columns > 1 && header.Contains("'fortran_order': True", StringComparison.Ordinal)
            ? matrix.Transpose()
            : matrix;
    }

    /// <summary>With a count, the matrices are stacked along a first axis. They are taken one at a time.</summary>
    public static void Write(string path, IEnumerable<HostMatrix> matrices, int? count, int order, bool isReal) =>
        AtomicFile.Write(path, stream =>
        {
            byte[] magic = [.. Magic, 1, 0];
            string header =
                $"{{'descr': '{(isReal ? "<f8" : "<c16")}', 'fortran_order': False, 'shape': "
                + $"({(count is null ? "" : $"{count}, ")}{order}, {order}), }}";
            header =
                header.PadRight(header.Length + 63 - ((magic.Length + sizeof(ushort) + header.Length) % 64)) + "\n";
            using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
            writer.Write(magic);
            writer.Write((ushort)header.Length);
            writer.Write(header.AsSpan());
            foreach (var matrix in matrices)
            {
                for (int entry = 0; entry < order * order; entry++)
                {
                    writer.Write(matrix.Data[entry]);
                    if (!isReal)
                        writer.Write(matrix.Data[entry + (order * order)]);
                }
            }
        });

    /// <summary>Its length takes two bytes in version 1, and four after that.</summary>
    private static (string Text, int End) Header(byte[] bytes)
    {
        InvalidInputException.ThrowIf(bytes.Length < 12, "The file is damaged.");
        var (start, length) =
            bytes[6] == 1 ? (10, BitConverter.ToUInt16(bytes, 8)) : (12, BitConverter.ToInt32(bytes, 8));
        InvalidInputException.ThrowIf(length < 0 || length > bytes.Length - start, "The file is damaged.");
        return (Encoding.Latin1.GetString(bytes, start, length), start + length);
    }

    [GeneratedRegex(
        @"'descr': '(?<order>[<>|])(?:(?<kind>[iu])(?<size>[1248])|(?<kind>f)(?<size>[48])|(?<kind>c)(?<size>8|16))'"
    )]
    private static partial Regex NumberType();

    [GeneratedRegex(@"'shape': \(([1-9][0-9]{0,3}),(?:( \1)| 1)?\)")]
    private static partial Regex SquareShape();
}
