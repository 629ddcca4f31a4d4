using System.Text;
using System.Text.RegularExpressions;

namespace Qpt.Formats.Records;

/// <summary>
/// Reads the shots of a Qiskit BitArray: a NumPy file of bytes, one row for each shot, in base 64 and usually deflated.
/// </summary>
internal static partial class NumpyBits
{
    public static BigInteger[] Read(string text)
    {
        byte[] file = EncodedArray.Unpack(text);
        int end = Array.IndexOf(file, (byte)'\n', Math.Min(10, file.Length)) + 1;
        var header = Header().Match(Encoding.Latin1.GetString(file, 0, end));
        InvalidInputException.ThrowIf(
            !header.Success,
            "A register is not an array of bytes with one row for each shot. A sweep over parameters cannot be read."
        );
        int shots = int.Parse(header.Groups[1].Value, CultureInfo.InvariantCulture);
        int width = int.Parse(header.Groups[2].Value, CultureInfo.InvariantCulture);
        InvalidInputException.ThrowIf(
            width == 0 || (long)shots * width != file.Length - end,
            "A register's array is not of the size that it declares."
        );
        return
        [
            .. Enumerable
                .Range(0, shots)
                .Select(shot => new BigInteger(
                    file.AsSpan(end + (shot * width), width),
                    isUnsigned: true,
                    isBigEndian: true
                )),
        ];
    }

    [GeneratedRegex(@"'descr': '\|u1', 'fortran_order': False, 'shape': \(([0-9]{1,9}), ([0-9]{1,4})\)")]
    private static partial Regex Header();
}
