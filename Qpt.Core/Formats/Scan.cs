namespace Qpt.Formats;

/// <summary>Finds the columns, or the keys of records, that split a file into separate experiments.</summary>
internal static class Scan
{
    /// <summary>
    /// The groups of a scan hold on average at least one in so many of the settings. A time or a serial number also
    /// tells repeats apart, but its groups are single rows.
    /// </summary>
    private const int LeastCover = 8;

    private static readonly string[] Truths = ["true", "false", "yes", "no", "wahr", "falsch"];

    /// <summary>
    /// Whether the column is true or false, or splits the rows into groups that mostly repeat each other's settings.
    /// </summary>
    /// <param name="cells">What each row has in a column that is not otherwise used.</param>
    /// <param name="settings">For each row, a number that only those with its settings share.</param>
    public static bool Splits(string[] cells, Lazy<int[]> settings)
    {
        string[] values = [.. cells.Distinct(StringComparer.OrdinalIgnoreCase)];
        if (values.Length < 2 || values.Length == cells.Length)
            return false;
        if (values.All(value => Truths.Contains(value, StringComparer.OrdinalIgnoreCase)))
            return true;

        (string Value, int Setting)[] pairs = [.. cells.Zip(settings.Value).Distinct()];
        var groupsOf = pairs.CountBy(pair => pair.Setting).ToDictionary();
        bool areLarge = pairs.Length >= (long)values.Length * Math.Max(2, groupsOf.Count / LeastCover);

        // A remark on a few rows leaves the others blank, and makes no experiment.
        return areLarge
            && 2 * pairs.Count(pair => groupsOf[pair.Setting] > 1) > pairs.Length
            && 2 * cells.Count(cell => cell.Length == 0) <= cells.Length;
    }

    /// <summary>Gives each setting a number, once that is needed.</summary>
    public static Lazy<int[]> Numbered(IEnumerable<string> settings)
    {
        var numbers = new Dictionary<string, int>();
        return new(() =>
            [.. settings.Select(key => numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key])]
        );
    }
}
