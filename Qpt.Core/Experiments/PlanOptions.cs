namespace Qpt;

/// <summary>The one-qubit states that a plan may use.</summary>
public enum PlanLetters
{
    /// <summary>
    /// <see cref="Four"/> for random single rows with no repeats, and otherwise <see cref="Six"/>. A plan that adds
    /// to data follows that data.
    /// </summary>
    Auto,

    /// <summary>The paper's pool: H, V, D and R, and its own lists for two qubits.</summary>
    Four,

    /// <summary>H, V, D, A, R and L.</summary>
    Six,
}

/// <summary>What a <see cref="Plan"/> is made of.</summary>
public sealed record PlanOptions
{
    /// <summary>The number of rows, or of circuits.</summary>
    public required int Configurations { get; init; }

    /// <summary>
    /// Whether to measure all the outcomes of each basis. Null means no, unless the plan adds to data of circuits.
    /// </summary>
    public bool? Circuits { get; init; }

    /// <summary>
    /// The most times that a circuit applies the gate. Some then apply none, so that the apparatus can be fitted. Null
    /// applies it once in each, unless the plan adds to data with repeats.
    /// </summary>
    public int? Repeats { get; init; }

    /// <summary>The states to draw on.</summary>
    public PlanLetters Letters { get; init; }

    /// <summary>The trials of each row or circuit.</summary>
    public int Shots { get; init; } = 1000;

    /// <summary>The same seed gives the same plan.</summary>
    public int Seed { get; init; }

    internal void Validate()
    {
        InvalidInputException.ThrowIf(Shots <= 0, "The number of shots must be above zero.");
        InvalidInputException.ThrowIf(!Enum.IsDefined(Letters), $"{Letters} is not a set of letters.");
    }
}
