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
)
{
    /// <summary>That of some of the rows.</summary>
    public DataOrigin Only(int[] rows) =>
        this with
        {
            Positions = Array.ConvertAll(rows, row => Positions[row]),
            CircuitOfRow = CircuitOfRow is { } owners ? Array.ConvertAll(rows, row => owners[row]) : null,
        };
}
