namespace Qpt.Formats;

/// <summary>One of the experiments in a file, which is read only if it is wanted.</summary>
internal sealed record Experiment(string Name, Func<TomographyData> Read)
{
    /// <summary>Whether it is only the others together.</summary>
    public bool IsPool { get; init; }

    /// <summary>Whether it can be picked, but is not worth listing.</summary>
    public bool IsUnlisted { get; init; }

    /// <summary>Another name that picks it, such as its value in a scan.</summary>
    public string? Alias { get; init; }
}

/// <summary>
/// Lets the user pick where a file holds several experiments. Fitted as one, they would give a plausible wrong answer.
/// </summary>
internal static class ExperimentChoice
{
    private const int MostListed = 20;

    public static TomographyData Pick(string path, Experiment[] found, ReadOptions options)
    {
        string? wanted = options.Experiment?.Trim();
        Experiment[] listed = Array.FindAll(found, experiment => !experiment.IsUnlisted);
        if (found is [var only] && (wanted is null || wanted == "1"))
            return only.Read();
        if (
            int.TryParse(wanted, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            && number >= 1
            && number <= listed.Length
        )
            return Named(listed[number - 1]);

        bool IsWanted(string? name) =>
            name?.Replace(" ", "", StringComparison.Ordinal)
                .Equals(wanted?.Replace(" ", "", StringComparison.Ordinal), StringComparison.OrdinalIgnoreCase) == true;
        if (Array.Find(found, experiment => IsWanted(experiment.Name) || IsWanted(experiment.Alias)) is { } named)
            return Named(named);

        string list = string.Join(
            "; ",
            listed.Take(MostListed).Select((item, index) => $"{index + 1}: {Messages.Excerpt(item.Name)}")
        );
        string problem = wanted is null
            ? "Separate experiments must be fitted separately"
            : $"None is '{Messages.Excerpt(wanted)}'";
        string pool = Array.Find(found, experiment => experiment.IsUnlisted) is { } joined
            ? $" If they are one experiment, give --experiment '{joined.Name}'."
            : "";
        throw new InvalidInputException(
            $"{path}: The file holds {Messages.Count(listed.Length, "experiment")} ({list}). {problem}. Pick one by "
                + $"its number, with --experiment, or fit each with --experiment all.{pool}"
        );
    }

    public static TomographyData[] All(Experiment[] found) =>
        [.. found.Where(experiment => !experiment.IsPool).Select(Named)];

    private static TomographyData Named(Experiment experiment) => experiment.Read().Named(experiment.Name);
}
