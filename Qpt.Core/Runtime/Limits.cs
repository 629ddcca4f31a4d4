namespace Qpt.Runtime;

/// <summary>The sizes past which input is refused, before anything is allocated for it.</summary>
internal static class Limits
{
    public const int ProcessQubits = 6;

    /// <summary>A gate that is repeated is held as its transfer matrix, which has 16ⁿ entries.</summary>
    public const int RepeatedQubits = 4;

    /// <summary>Rounding grows with the repeats, and is still far below any shot noise here.</summary>
    public const int Repeats = 100_000;

    public const int StateQubits = 8;

    /// <summary>
    /// The largest χ or density matrix that a solver forms: four qubits for a channel, eight for a state.
    /// </summary>
    public const int DenseOrder = 256;

    /// <summary>The largest χ that a conversion forms: five qubits.</summary>
    public const int ExportOrder = 1024;

    /// <summary>The most complex entries in a set of Kraus operators: a gigabyte.</summary>
    public const int FactorEntries = 1 << 26;

    /// <summary>Twice the complete six-letter experiment on four qubits.</summary>
    public const int Rows = 4_000_000;

    /// <summary>Room for a grid with every six-letter projector on five qubits.</summary>
    public const int LineLength = 1_000_000;

    public const long FileBytes = 500_000_000;

    /// <summary>The cells of all a workbook's sheets, with the empty ones among the filled.</summary>
    public const long WorkbookCells = 50_000_000;

    public const int JsonDepth = 32;

    /// <summary>Beyond this a double no longer counts in ones.</summary>
    public const double Magnitude = 1e15;

    public const int Threads = 1024;

    public const int Resamples = 100_000;
}
