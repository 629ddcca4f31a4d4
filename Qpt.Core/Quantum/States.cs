namespace Qpt.Quantum;

/// <summary>Pure states by name.</summary>
internal static class States
{
    public const string NameList =
        "bell, ghz3, w3, haar3:SEED, letters such as HDR, or a gate's name for that gate applied to H...H";

    public static QuantumState? Find(string name)
    {
        name = name.Trim();
        bool isWord =
            name.Length > 0
            && name.All(letter => Bloch.Letters.Contains(char.ToUpperInvariant(letter), StringComparison.Ordinal));
        return isWord
            ? Pure(ProductKet(name.ToUpperInvariant()))
            : Gates.SplitName(name.ToLowerInvariant()) switch
            {
                ("bell", null, _) => Pure(2, index => index is 0 or 3 ? 1 : 0),
                ("ghz", { } qubits, _) => Pure(qubits, index => index == 0 || index == (1 << qubits) - 1 ? 1 : 0),
                ("w", { } qubits, _) => Pure(qubits, index => int.IsPow2(index) ? 1 : 0),
                ("haar", { } qubits, var seed) => QuantumState.FromFactor(
                    new SeededRandom(seed, Purpose.Gate).Gaussian(Dimension(qubits), 1)
                ),
                _ => null,
            };
    }

    private static int Dimension(int qubits) =>
        qubits is >= 1 and <= Limits.StateQubits
            ? 1 << qubits
            : throw new InvalidInputException($"A state has 1 to {Limits.StateQubits} qubits, not {qubits}.");

    private static QuantumState Pure(Complex[] ket) => Pure(int.Log2(ket.Length), index => ket[index]);

    private static QuantumState Pure(int qubits, Func<int, Complex> amplitude) =>
        QuantumState.FromFactor(HostMatrix.Create(Dimension(qubits), 1, (index, _) => amplitude(index)));

    private static Complex[] ProductKet(string letters)
    {
        Dimension(letters.Length);
        return Bloch.ProductKet([.. letters.Select(Bloch.OfLetter)]);
    }
}
