using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Channel
{
    /// <summary>
    /// Reads a JSON file that holds <c>unitary</c>, <c>kraus</c> or <c>chi</c>, as a result file does; a unitary
    /// in NumPy's <c>.npy</c>; or an OpenQASM 2 or 3 circuit, whose first qubit becomes the leftmost.
    /// </summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static Channel Load(string path) => ChannelFile.ReadChannel(path);

    /// <summary>
    /// Writes a representation atomically, as JSON, CSV or NumPy's <c>.npy</c> according to the file's extension.
    /// </summary>
    public void Save(
        string path,
        Representation representation = Representation.Chi,
        Convention convention = Convention.Qpt
    ) => ChannelExport.Save(this, path, representation, convention);
}
