namespace Qpt;

/// <summary>How a simulated experiment is run. The defaults are the paper's.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of distinct random settings, m, or of circuits. A plan brings its own.</summary>
    public int Configurations { get; init; }

    /// <summary>
    /// For a channel, <see cref="Scheme.Process"/> or <see cref="Scheme.Choi"/>. A state is always measured in Pauli
    /// observables.
    /// </summary>
    public Scheme Scheme { get; init; }

    /// <summary>The share η of the rows that get a standard normal error added; ⌊ηm⌋ rows do.</summary>
    public double Corrupted { get; init; } = 0.1;

    /// <summary>Whether to record all the outcomes of each circuit, with inputs from all six states.</summary>
    public bool Circuits { get; init; }

    /// <summary>With <see cref="Circuits"/>, what goes wrong with the <see cref="Corrupted"/> share of them.</summary>
    public CircuitFault Fault { get; init; }

    /// <summary>The trials of each row; null for exact values.</summary>
    public int? Shots { get; init; } = 1000;

    /// <summary>Preparation and readout errors, if any.</summary>
    public SpamModel? Spam { get; init; }

    /// <summary>The typical error in each angle of each preparation and analysis pulse, in radians.</summary>
    public double PulseError { get; init; }

    /// <summary>
    /// The most times that the gate is applied. The settings then take turns at 0, 1, 1, 2, 4 and so on, up to this.
    /// Null applies it once in each, and a plan brings its own.
    /// </summary>
    public int? Repeats { get; init; }

    /// <summary>
    /// The chance that a state leaves the computational space after each gate, averaged over the states. With any
    /// value, even 0, the circuits are read out in three levels.
    /// </summary>
    public double? Leakage { get; init; }

    /// <summary>How it leaves.</summary>
    public LeakageKind LeakageKind { get; init; }

    /// <summary>The chance of reading 2 for 1, and of reading 1 for 2.</summary>
    public double LeakReadoutError { get; init; }

    /// <summary>The same seed gives the same data.</summary>
    public int Seed { get; init; }

    /// <summary>The small addend keeps a product such as 0.29 × 100 from rounding down to 28.</summary>
    internal int CountCorrupted(int total) => (int)((Corrupted * total) + 1e-9);
}
