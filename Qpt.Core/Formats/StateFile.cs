using System.Text.Json;

namespace Qpt.Formats;

/// <summary>Reads the state of a JSON or NumPy file.</summary>
internal static class StateFile
{
    public static QuantumState Read(string path)
    {
        byte[] bytes = TextFile.ReadBytes(path);
        return NpyFile.Recognises(bytes)
            ? InvalidInputException.At(path, () => Of(NpyFile.Read(bytes)))
            : JsonInput.Read(path, TextFile.Decode(path, bytes), Read);
    }

    public static QuantumState Read(JsonElement root)
    {
        if (EncodedArray.OfObject(root) is (var name, [var matrix]))
            return name is "Statevector" or "DensityMatrix"
                ? Of(matrix).InQubitOrder(Convention.Qiskit)
                : throw new InvalidInputException(
                    $"The file holds Qiskit's {Messages.Excerpt(name)}, which is not a state."
                );
        ChannelFile.RequireKnownVersion(root);
        var rho = root.Find("rho") ?? throw new InvalidInputException("A state file needs \"rho\".");
        var state = QuantumState.FromDensityMatrix(rho.Matrix("rho")).InQubitOrder(ChannelFile.ConventionOf(root));
        return new QuantumState(state.Factor) { Warnings = ChannelFile.UnusedKeys(root, "the state's file", "rho") };
    }

    /// <summary>A ket, or a density matrix.</summary>
    private static QuantumState Of(HostMatrix matrix) =>
        matrix.Columns == 1
            ? QuantumState.FromKet(matrix.ToMathNet().Column(0))
            : QuantumState.FromDensityMatrix(matrix);
}
