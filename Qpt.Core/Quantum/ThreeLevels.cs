namespace Qpt.Quantum;

/// <summary>
/// Numbers the levels, or the readings, of qubits that each have a digit 0, 1 or 2. The first is leftmost.
/// </summary>
/// <remarks>A mask has a bit for each qubit, with the first qubit's highest.</remarks>
internal sealed class ThreeLevels
{
    public ThreeLevels(int qubits)
    {
        Qubits = qubits;
        Count = (int)Math.Pow(3, qubits);
        Leaked = [.. Enumerable.Range(0, Count).Where(level => Split(level).Leaked != 0)];
    }

    public int Qubits { get; }

    public int Count { get; }

    /// <summary>The levels with some digit 2, in ascending order.</summary>
    public int[] Leaked { get; }

    public int Mask(int qubit) => 1 << (Qubits - 1 - qubit);

    /// <summary>The level with these bits, but with a 2 for each leaked qubit.</summary>
    public int Of(int bits, int leaked = 0) =>
        Enumerable
            .Range(0, Qubits)
            .Select(Mask)
            .Aggregate(0, (level, mask) => (3 * level) + ((leaked & mask) != 0 ? 2 : Math.Sign(bits & mask)));

    /// <summary>The level's bits, with each 2 as a 1, and the mask of those.</summary>
    public (int Bits, int Leaked) Split(int level)
    {
        var (bits, leaked) = (0, 0);
        for (int mask = 1; mask < 1 << Qubits; mask *= 2, level /= 3)
            (bits, leaked) = (bits | (level % 3 > 0 ? mask : 0), leaked | (level % 3 == 2 ? mask : 0));
        return (bits, leaked);
    }

    /// <summary>The place among the <see cref="Leaked"/> levels.</summary>
    public int Place(int level) => Array.BinarySearch(Leaked, level);

    public string Digits(int level) =>
        string.Concat(Enumerable.Range(1, Qubits).Select(place => level / (int)Math.Pow(3, Qubits - place) % 3));

    /// <summary>The level of up to so many digits; null if one is none of 0, 1 and 2.</summary>
    public int? Parse(string digits) =>
        digits.Length > 0 && digits.Length <= Qubits && digits.All("012".Contains)
            ? digits.Aggregate(0, (level, digit) => (3 * level) + (digit - '0'))
            : null;
}
