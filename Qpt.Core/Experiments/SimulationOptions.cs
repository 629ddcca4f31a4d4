namespace Qpt;

/// <summary>How a simulated experiment is run. The defaults are the paper's.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of distinct random settings, m.</summary>
    public required int Configurations { get; init; }

    /// <summary>
    /// For a channel, <see cref="Scheme.Process"/> or <see cref="Scheme.Choi"/>. A state is always measured in Pauli
    /// observables.
    /// </summary>
    public Scheme Scheme { get; init; }

    /// <summary>The share η of the rows that get a standard normal error added; ⌊ηm⌋ rows do.</summary>
    public double Corrupted { get; init; } = 0.1;

    /// <summary>The trials of each row; null for exact values.</summary>
    public int? Shots { get; init; } = 1000;

    /// <summary>Preparation and readout errors, if any.</summary>
    public SpamModel? Spam { get; init; }

    /// <summary>The same seed gives the same data.</summary>
    public int Seed { get; init; }
}
