using Qpt.Formats;

namespace Qpt;

/// <summary>
/// The one-qubit operators that the labels in a data file stand for, such as SIC states or measured pulses.
/// </summary>
public sealed class SettingLabels : IOwnLabels
{
    private readonly LabelTable[] qubits;
    private readonly LabelTable common;

    private SettingLabels(LabelTable common, LabelTable[] qubits) => (this.common, this.qubits) = (common, qubits);

    /// <summary>The number of qubits that have entries of their own.</summary>
    internal int Qubits => qubits.Length;

    /// <summary>
    /// Reads a settings file: <c>preparations</c> and <c>outcomes</c>, for all qubits and under <c>qubits</c> for each.
    /// </summary>
    /// <exception cref="InvalidInputException">
    /// The file is missing or malformed, or an operator is not physical.
    /// </exception>
    public static SettingLabels Load(string path) => JsonInput.Read(path, root =>
        {
            var own = (root.Find("qubits")?.List("qubits") ?? []).Select(
                (qubit, index) => InvalidInputException.At($"qubit {index + 1}", () => LabelTable.Read(qubit))
            );
            return new SettingLabels(LabelTable.Read(root, "qubits"), [.. own]);
        });

    bool IOwnLabels.Defines(string label) =>
        qubits
            .Append(common)
            .Any(table =>
                table.Find(label, isInput: true) is not null || table.Find(label, isInput: false) is not null
            );

    /// <summary>Null if the label keeps its usual meaning.</summary>
    internal Bloch? Find(string label, int qubit, bool isInput) =>
        qubits.ElementAtOrDefault(qubit)?.Find(label, isInput) ?? common.Find(label, isInput);
}
