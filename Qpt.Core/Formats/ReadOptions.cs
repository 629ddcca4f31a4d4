namespace Qpt;

/// <summary>The input states that the indices of Qiskit's records stand for.</summary>
public enum InputBasis
{
    /// <summary>
    /// <see cref="Pauli6"/> if more than one index in twenty is above 3, and otherwise <see cref="Pauli"/>.
    /// </summary>
    Auto,

    /// <summary>H, V, D and R.</summary>
    Pauli,

    /// <summary>H, V, D, A, R and L.</summary>
    Pauli6,

    /// <summary>|0⟩, and then three states at z = −1/3 with the azimuths 0, 120° and 240°.</summary>
    Sic,
}

/// <summary>What a data file cannot say for itself.</summary>
public sealed record ReadOptions
{
    /// <summary>The lab's own states and effects; null gives each label its usual meaning.</summary>
    public SettingLabels? Labels { get; init; }

    /// <summary>
    /// Where a file holds several experiments, sheets or values of a scan, the number of one, from 1, or its name. The
    /// refusal lists them.
    /// </summary>
    public string? Experiment { get; init; }

    /// <summary>For a pyGSTi data set, the gate to fit, as the file spells it. The refusal lists them.</summary>
    public string? Gate { get; init; }

    /// <summary>For Qiskit's records, which do not name their basis.</summary>
    public InputBasis InputBasis { get; init; }

    /// <summary>
    /// For Qiskit's readout records: the physical qubits that the tomography measured, in its order. Null takes them
    /// from the file.
    /// </summary>
    public IReadOnlyList<int>? MeasuredQubits { get; init; }

    /// <summary>Whether readout records in the file become its <see cref="TomographyData.Calibration"/>.</summary>
    public bool UseOwnCalibration { get; init; } = true;

    /// <summary>
    /// Whether a table's rows count even if they were not measured, as a plan's do. Their values then mean nothing.
    /// </summary>
    internal bool ReadsSettingsOnly { get; init; }
}
