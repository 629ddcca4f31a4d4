namespace Qpt;

/// <summary>
/// A study of how many settings an experiment needs: many simulations and reconstructions at each of several sizes.
/// </summary>
public sealed record SweepOptions
{
    /// <summary>What tables and plots call the sweep; null for the name of its estimator.</summary>
    public string? Name { get; init; }

    private const int MostRuns = 100_000;

    /// <summary>The numbers of settings to try.</summary>
    public required IReadOnlyList<int> Configurations { get; init; }

    /// <summary>The runs at each number. Run i is simulated with the experiment's seed plus i.</summary>
    public int Runs { get; init; } = 20;

    /// <summary>How the data is simulated. Its own number of settings is not used.</summary>
    public SimulationOptions Simulation { get; init; } = new();

    /// <summary>
    /// How it is reconstructed. A sweep reports no intervals, so it takes the quick fit unless draws are asked for.
    /// </summary>
    public ReconstructionOptions Reconstruction { get; init; } = new();

    /// <summary>A file that keeps each finished run, so that a sweep resumes; null keeps none.</summary>
    public string? Journal { get; init; }

    /// <summary>
    /// Does only share Index, from 0, of Count, in a journal of its own beside <see cref="Journal"/>. A sweep with no
    /// shard gathers them all.
    /// </summary>
    public (int Index, int Count)? Shard { get; init; }

    internal void Validate()
    {
        InvalidInputException.ThrowIf(
            Name is not null
                && !(Name is [var first, ..] && char.IsLetter(first) && !Name.AsSpan().ContainsAny(",\"\r\n")),
            "A sweep's name must start with a letter, and hold no comma, quote or line break."
        );
        InvalidInputException.ThrowIf(
            Runs is < 1 or > MostRuns,
            $"The number of runs must lie between 1 and {MostRuns}."
        );
        InvalidInputException.ThrowIf(Configurations.Count == 0, "A sweep needs a number of settings.");
        InvalidInputException.ThrowIf(Reconstruction.WarmStart is not null, "A sweep cannot have a warm start.");
        if (Shard is not var (index, count))
            return;
        InvalidInputException.ThrowIf(
            index < 0 || index >= count,
            $"A shard's number must be from 0 to one below the number of shards, but is {index} of {count}."
        );
        InvalidInputException.ThrowIf(Journal is null, "A shard needs a journal to keep its runs in.");
    }
}
