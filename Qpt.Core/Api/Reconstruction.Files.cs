using System.Text.Json.Nodes;
using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Reconstruction
{
    /// <summary>Reads a result file of any release, with its flags, its diagnoses and its draws.</summary>
    /// <remarks>A file without draws has intervals only for the target that it was saved with.</remarks>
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
        SaveScored(path, target is null ? null : ScoreAgainst(target));

    /// <summary>Writes the result file atomically, with the fidelity to a state.</summary>
    /// <remarks>It has a name of its own so that <c>Save(path, null)</c> stays unambiguous.</remarks>
    public void SaveState(string path, QuantumState target) => SaveScored(path, ScoreAgainstState(target));

    /// <summary>Writes the result file atomically, with figures that are already worked out.</summary>
    /// <param name="path">The file.</param>
    /// <param name="score">This result's figures against a target, if there is one.</param>
    /// <param name="notes">Further entries for the file's <c>options</c>, such as the command that was run.</param>
    public void SaveScored(string path, Score? score, JsonObject? notes = null) =>
        ResultFile.Write(path, this, score, notes);

    /// <summary>
    /// Writes each draw's χ, or its density matrix, atomically as one NumPy array, a chain after another. A rival's
    /// draws are left out.
    /// </summary>
    /// <exception cref="InvalidInputException">There are no draws, or more than five qubits.</exception>
    public void SaveDraws(string path) => DrawsFile.Export(path, this);
}
