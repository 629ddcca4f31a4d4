namespace Qpt.Formats;

/// <summary>
/// Lets the user pick where a file holds several experiments. Fitted as one, they would give a plausible wrong answer.
/// </summary>
internal static class ExperimentChoice
{
    private const int MostListed = 20;

    public static T Pick<T>(string path, IReadOnlyList<(string Name, T Experiment)> found, ReadOptions options)
    {
        string? wanted = options.Experiment?.Trim();
        if (wanted is null && found is [var only])
            return only.Experiment;
        if (
            int.TryParse(wanted, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            && number >= 1
            && number <= found.Count
        )
            return found[number - 1].Experiment;
        foreach (var named in found.Where(item => item.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)))
            return named.Experiment;

        string list = string.Join(
            "; ",
            found.Take(MostListed).Select((item, index) => $"{index + 1}: {Messages.Excerpt(item.Name)}")
        );
        string problem = wanted is null
            ? "Separate experiments must be fitted separately"
            : $"None is '{Messages.Excerpt(wanted)}'";
        throw new InvalidInputException(
            $"{path}: The file holds {Messages.Count(found.Count, "experiment")} ({list}). {problem}. Pick "
                + $"one by its number, with --experiment."
        );
    }
}
