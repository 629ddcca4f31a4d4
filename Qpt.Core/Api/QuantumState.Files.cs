using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class QuantumState
{
    /// <summary>
    /// Reads a JSON file that holds <c>rho</c>, as the result file of a state does; or a ket or a density matrix in
    /// NumPy's <c>.npy</c>.
    /// </summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static QuantumState Load(string path) => StateFile.Read(path);

    /// <summary>
    /// Writes the density matrix atomically, as JSON, CSV or NumPy's <c>.npy</c> according to the file's extension.
    /// </summary>
    public void Save(string path, Convention convention = Convention.Qpt) => ChannelExport.Save(this, path, convention);
}
