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
    /// The data that was fitted. Without it there are no predictions, and the result cannot be reported.
    /// </param>
    /// <exception cref="InvalidInputException">The file is missing or malformed, or is not of this data.</exception>
    public static Reconstruction Load(string path, TomographyData? data = null) => ResultReader.Read(path, data);

    /// <summary>
    /// Writes the result file atomically, with the fidelity to <paramref name="target"/> if there is one. A result that
    /// was loaded keeps the figures of its own target otherwise.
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
        JsonOutput.Write(path, writer => ResultFile.Write(writer, this, score, notes));

    /// <summary>As <see cref="SaveScored"/>, to a stream, which is left open.</summary>
    public void Write(Stream stream, Score? score = null, JsonObject? notes = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        JsonOutput.Write(stream, writer => ResultFile.Write(writer, this, score, notes));
    }

    /// <summary>As <see cref="Load"/>, from a stream, which is left open. Messages call it by this name.</summary>
    public static Reconstruction Read(Stream stream, string name, TomographyData? data = null)
    {
        ArgumentNullException.ThrowIfNull(stream);
        string text = TextFile.Decode(name, TextFile.ReadBytes(name, () => stream, closes: false));
        return JsonInput.Read(name, text, root => ResultReader.Read(root, data));
    }

    /// <summary>Writes several results atomically as one list, each with its figures if it has them.</summary>
    public static void SaveAll(
        string path,
        IReadOnlyList<(Reconstruction Result, Score? Score)> results,
        JsonObject? notes = null
    )
    {
        ArgumentNullException.ThrowIfNull(results);
        InvalidInputException.ThrowIf(results.Any(each => each.Result is null), "A result is null.");
        JsonOutput.WriteList(path, results, (writer, each) => ResultFile.Write(writer, each.Result, each.Score, notes));
    }

    /// <summary>Reads such a list, without its data.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static IReadOnlyList<Reconstruction> LoadAll(string path) =>
        JsonInput.Read(path, root =>
            Array.ConvertAll(root.List("the results"), each => ResultReader.Read(each, data: null))
        );

    /// <summary>
    /// Writes each draw's χ, or its density matrix, atomically as one NumPy array, a chain after another. A rival's
    /// draws are left out.
    /// </summary>
    /// <exception cref="InvalidInputException">There are no draws, or more than five qubits.</exception>
    public void SaveDraws(string path) => DrawsFile.Export(path, this);
}
