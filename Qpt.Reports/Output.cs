using System.Globalization;

namespace Qpt.Reports;

/// <summary>Writes a file atomically, with its numbers in the invariant culture.</summary>
internal static class Output
{
    public static void Write(string path, Action<Stream> write)
    {
        var outer = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            OutputFile.Write(path, write);
        }
        finally
        {
            CultureInfo.CurrentCulture = outer;
        }
    }
}
