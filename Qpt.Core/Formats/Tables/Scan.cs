namespace Qpt.Formats.Tables;

/// <summary>Finds the columns that split a table into separate experiments.</summary>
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
    /// <param name="body">The rows.</param>
    /// <param name="column">One that is not otherwise used.</param>
    /// <param name="settings">For each row, a number that only those with its settings share.</param>
    public static bool Splits(List<CsvRow> body, int column, Lazy<int[]> settings)
    {
        string[] values = [.. body.Select(row => row[column]).Distinct(StringComparer.OrdinalIgnoreCase)];
        if (values.Length < 2 || values.Length == body.Count)
            return false;
        if (values.All(value => Truths.Contains(value, StringComparer.OrdinalIgnoreCase)))
            return true;

        var pairs = body.Zip(settings.Value, (row, setting) => (Value: row[column], Setting: setting))
            .Distinct()
            .ToArray();
        var groupsOf = pairs.CountBy(pair => pair.Setting).ToDictionary();
        bool areLarge = pairs.Length >= (long)values.Length * Math.Max(2, groupsOf.Count / LeastCover);

        // A remark on a few rows leaves the others blank, and makes no experiment.
        return areLarge
            && 2 * pairs.Count(pair => groupsOf[pair.Setting] > 1) > pairs.Length
            && 2 * body.Count(row => row[column].Length == 0) < body.Count;
    }
}
