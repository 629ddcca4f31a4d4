namespace Qpt;

/// <summary>What goes wrong with a simulated circuit. Its counts still add up to its shots.</summary>
public enum CircuitFault
{
    /// <summary>It has another circuit's counts.</summary>
    Mislabelled,

    /// <summary>One qubit always reads 0.</summary>
    Stuck,

    /// <summary>A third of its shots fall anywhere.</summary>
    Scrambled,
}
