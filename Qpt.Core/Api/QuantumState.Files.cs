using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class QuantumState
{
    /// <summary>Reads a JSON file that holds <c>rho</c>, as the result file of a state does.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static QuantumState Load(string path) => ChannelFile.ReadState(path);
}
