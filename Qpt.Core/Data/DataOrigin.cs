namespace Qpt.Data;

/// <summary>The file that data came from, and each row's position in it, counted in lines or records.</summary>
internal sealed record DataOrigin(
    string Path,
    string Unit,
    IReadOnlyList<int> Positions,
    IReadOnlyList<Diagnosis> Notes,
    string ValueColumn
);
