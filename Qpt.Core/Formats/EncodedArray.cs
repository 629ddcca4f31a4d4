using System.IO.Compression;
using System.Text.Json;

namespace Qpt.Formats;

/// <summary>NumPy arrays, and the objects that hold them, as Qiskit's JSON encoders write them.</summary>
internal static class EncodedArray
{
    /// <summary>Ten million shots of eight bytes. A few characters could otherwise unpack to gigabytes.</summary>
    private const int MostBytes = 80_000_000;

    /// <summary>The class and the matrices of an object such as an <c>Operator</c>; null if this is none.</summary>
    public static (string Class, HostMatrix[] Matrices)? OfObject(JsonElement root)
    {
        var value = root.Unwrapped();
        var name = root.Find("__class__") ?? value.Find("class")?.Unwrapped().Find("name");
        if (name is null || (value.Find("settings") ?? value).Find("data") is not { } data)
            return null;
        static HostMatrix Matrix(JsonElement array)
        {
            var packed = array.Unwrapped().Unwrapped();
            return NpyFile.Read(Unpack((packed.Find("encoded") ?? packed).Text("data")));
        }

        var arrays = data.ValueKind == JsonValueKind.Array ? data.List("data") : [data];
        return (name.Value.Text("class"), Array.ConvertAll(arrays, Matrix));
    }

    /// <summary>The NumPy file that is in base 64, and usually deflated.</summary>
    public static byte[] Unpack(string text)
    {
        try
        {
            byte[] packed = Convert.FromBase64String(text);
            if (NpyFile.Recognises(packed))
                return packed;
            using var stream = new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress);
            return TextFile.ReadAtMost(
                stream,
                MostBytes,
                $"An array unpacks to more than {MostBytes / 1_000_000} MB, which is the limit."
            );
        }
        catch (Exception error) when (error is FormatException or InvalidDataException or IOException)
        {
            throw new InvalidInputException("An encoded array is damaged.", error);
        }
    }
}
