namespace Qpt;

/// <summary>How a simulated gate leaks.</summary>
public enum LeakageKind
{
    /// <summary>Each qubit in 1 may rise to 2, so that leaked population adds up with the repeats.</summary>
    Heating,

    /// <summary>
    /// |11⟩ turns partly into |02⟩, or |1⟩ into |2⟩, with a phase that the seed picks. It adds in amplitude.
    /// </summary>
    Exchange,
}
