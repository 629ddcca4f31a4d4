using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class SpamModel
{
    /// <summary>Reads <c>{"qubits": [{"thermal": …, "p1Given0": …, "p0Given1": …}, …]}</c>.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static SpamModel Load(string path) => SpamFile.Read(path);
}
