namespace Qpt.Data;

/// <summary>
/// The file that data came from, each row's position in it, counted in lines or records, and each row's circuit, if the
/// file lists circuits.
/// </summary>
internal sealed record DataOrigin(
    string Path,
    string Unit,
    IReadOnlyList<int> Positions,
    IReadOnlyList<Diagnosis> Notes,
    string ValueColumn,
    IReadOnlyList<int>? CircuitOfRow
);
