namespace Qpt.Formats.Qasm;

/// <summary>
/// The qubits of a circuit, numbered in the order of their declaration, or as <c>$3</c> numbers them.
/// </summary>
internal sealed class Registers(Tokens tokens)
{
    /// <summary>More than any device has.</summary>
    private const int MostDeclared = 10_000;

    private readonly Dictionary<string, int[]> declared = [];
    private readonly SortedSet<int> used = [];
    private int count;

    /// <summary>
    /// All that were declared. A circuit that was compiled for a large device declares too many, so there it is those
    /// that a gate touches.
    /// </summary>
    public int[] Kept => ArePhysical ? [.. used] : [.. Enumerable.Range(0, count)];

    /// <summary>Whether the numbers are those of a device.</summary>
    public bool ArePhysical => count is 0 or > Limits.ProcessQubits;

    /// <summary>The number in square brackets, if they follow.</summary>
    public int? Index()
    {
        if (!tokens.Accept("["))
            return null;
        int index = tokens.Whole();
        tokens.Expect("]");
        return index;
    }

    public void Declare(string name, int size)
    {
        InvalidInputException.ThrowIf(
            size < 1 || size > MostDeclared - count,
            $"A register cannot have {size} qubits."
        );
        InvalidInputException.ThrowIf(count == 0 && used.Count > 0, "Registers cannot be mixed with qubits like $0.");
        InvalidInputException.ThrowIf(
            !declared.TryAdd(name, [.. Enumerable.Range(count, size)]),
            $"'{Messages.Excerpt(name)}' is declared twice."
        );
        count += size;
    }

    /// <summary>One qubit, or all those of a register.</summary>
    public int[] Operand()
    {
        int[] qubits = count == 0 && tokens.Accept("$") ? [tokens.Whole()] : Named(tokens.Word());
        used.UnionWith(qubits);
        InvalidInputException.ThrowIf(
            used.Count > Limits.ProcessQubits,
            $"A target has at most {Limits.ProcessQubits} qubits."
        );
        return qubits;
    }

    private int[] Named(string name)
    {
        InvalidInputException.ThrowIf(
            !declared.TryGetValue(name, out int[]? register),
            $"'{Messages.Excerpt(name)}' is not a register of qubits."
        );
        if (Index() is not { } index)
            return register;
        InvalidInputException.ThrowIf(index >= register.Length, $"'{Messages.Excerpt(name)}' has no qubit {index}.");
        return [register[index]];
    }
}
