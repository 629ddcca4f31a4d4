using System.Text;

namespace Qpt.Formats;

/// <summary>Writes square matrices in version 1.0 of NumPy's format.</summary>
/// <remarks>That is a magic string, a header padded to a multiple of 64 bytes, and the entries by rows.</remarks>
internal static class NpyFile
{
    /// <summary>With a count, the matrices are stacked along a first axis. They are taken one at a time.</summary>
    public static void Write(string path, IEnumerable<HostMatrix> matrices, int? count, int order, bool isReal) =>
        AtomicFile.Write(path, stream =>
        {
            byte[] magic = [0x93, .. "NUMPY"u8, 1, 0];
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
}
