using System.Text;

namespace Qpt.Cli;

/// <summary>
/// Drops what cannot be written. After a hang-up the terminal is gone, and the result must still be saved.
/// </summary>
internal sealed class LenientWriter(TextWriter inner) : TextWriter(System.Globalization.CultureInfo.InvariantCulture)
{
    public override Encoding Encoding => inner.Encoding;

    public override void Write(char value) => Write(value.ToString());

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            inner.Write(value);
        }
        catch (IOException)
        {
            // There is nowhere left to say so.
        }
    }
}
