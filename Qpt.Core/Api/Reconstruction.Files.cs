using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Reconstruction
{
    /// <summary>
    /// Writes the result file atomically, with the fidelity to <paramref name="target"/> if there is one.
    /// </summary>
    public void Save(string path, Channel? target = null) =>
        ResultFile.Write(path, this, target is null ? null : ScoreAgainst(target));

    /// <summary>Writes the result file atomically, with the fidelity to a state.</summary>
    /// <remarks>It has a name of its own so that <c>Save(path, null)</c> stays unambiguous.</remarks>
    public void SaveState(string path, QuantumState target) => ResultFile.Write(path, this, ScoreAgainst(target));
}
