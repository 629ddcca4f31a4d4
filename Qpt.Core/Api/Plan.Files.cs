using Qpt.Formats;
using Qpt.Formats.Qasm;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Plan
{
    /// <summary>Writes the plan atomically, as a CSV data file that needs only its counts.</summary>
    public void Save(string path) => CsvDataWriter.WritePlan(path, this);

    /// <summary>Writes an OpenQASM file for each circuit, numbered from 1, with a barrier around each repeat.</summary>
    /// <param name="folder">It is made if it is missing, and must hold no other circuits.</param>
    /// <param name="gate">A gate's name, or its OpenQASM file.</param>
    /// <param name="qubits">
    /// The physical qubits, the gate's first one first. By default they are its file's, or else 0, 1 and so on.
    /// </param>
    /// <returns>
    /// False if the gate is known only as a matrix, or not at all, so that the files declare it opaque.
    /// </returns>
    /// <exception cref="InvalidInputException">This is no plan of circuits, or the sizes differ.</exception>
    public bool SaveQasm(string folder, string? gate, IReadOnlyList<int>? qubits = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        var text = QasmGate.Of(gate, Rows[0].Outcome.Qubits);
        int[] placed = [.. qubits ?? text.Physical ?? Enumerable.Range(0, text.Qubits)];
        if (text.Physical is { } own && !own.SequenceEqual(placed) && own.SequenceEqual(placed.Order()))
            throw new InvalidInputException(
                $"{gate}: The gate is already on the qubits {string.Join(',', own)}, which count in that order. "
                    + $"To put it on {string.Join(',', placed)} would exchange their roles. Name no qubits to keep it."
            );
        QasmWriter.Write(folder, this, text, placed);
        return !text.IsOpaque;
    }

    /// <summary>Reads the settings of a plan, whether or not its counts are filled in, to simulate them.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static Plan Load(string path)
    {
        var data = TomographyData.Load(path, new ReadOptions { ReadsSettingsOnly = true });
        data = data.HasThreeLevels ? data.WithoutLeaked(keepsShots: true).Data : data;
        var options = new PlanOptions
        {
            Configurations = data.Rows.Count,
            Shots = (int)Math.Min(data.Rows[0].Shots ?? 1000, int.MaxValue),
            Circuits = Circuit.Tile(data.AllCircuits, data.Rows.Count),
        };
        return new Plan(data.Rows, options);
    }
}
