using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Reconstruction
{
    /// <summary>
    /// Reads a result file of any release, with its flags and diagnoses, and its intervals for the target that it was
    /// saved with.
    /// </summary>
    /// <remarks>A file holds no draws, so any other interval is null.</remarks>
    /// <param name="path">The file.</param>
    /// <param name="data">
    /// The data that was fitted. Without it there are no predictions, and the result cannot be reported or saved again.
    /// </param>
    /// <exception cref="InvalidInputException">The file is missing or malformed, or is not of this data.</exception>
    public static Reconstruction Load(string path, TomographyData? data = null) => ResultReader.Read(path, data);

    /// <summary>
    /// Writes the result file atomically, with the fidelity to <paramref name="target"/> if there is one.
    /// </summary>
    public void Save(string path, Channel? target = null) =>
        ResultFile.Write(path, this, target is null ? null : ScoreAgainst(target));

    /// <summary>Writes the result file atomically, with the fidelity to a state.</summary>
    /// <remarks>It has a name of its own so that <c>Save(path, null)</c> stays unambiguous.</remarks>
    public void SaveState(string path, QuantumState target) => ResultFile.Write(path, this, ScoreAgainst(target));
}
