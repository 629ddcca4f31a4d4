namespace Qpt.Kernels;

/// <summary>Rows that prepare a pure state and project on a pure state, sorted by preparation.</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Preparations">The number of distinct preparations.</param>
/// <param name="Starts">The first row of each preparation, and then <paramref name="Count"/>.</param>
/// <param name="PreparationOfRow">Each row's preparation.</param>
/// <param name="BraOfRow">Each row's index into <paramref name="Bras"/>.</param>
/// <param name="Bras">The distinct bras, one a row, already conjugated.</param>
internal readonly record struct AmplitudeRows(
    int Count,
    int Preparations,
    DeviceBuffer Starts,
    DeviceBuffer PreparationOfRow,
    DeviceBuffer BraOfRow,
    DeviceMatrix Bras
);
