namespace Qpt.Formats.PyGsti;

/// <summary>Turns the numbers after a circuit into the counts of its outcomes.</summary>
/// <param name="header">What follows <c>## Columns =</c>; null if the file has no such line.</param>
internal sealed class CountColumns(string? header)
{
    private const string Total = "count total";

    /// <summary>Frequencies may miss their total by this share.</summary>
    private const double Rounding = 0.005;

    // The first releases wrote no header for these.
    private readonly string[] names = (header ?? $"plus count, {Total}").Split(',', StringSplitOptions.TrimEntries);

    /// <summary>Whether a line goes on past the columns, with more than zeros.</summary>
    public bool HasMore(string[] cells) =>
        !cells.Any(cell => cell.Contains(':', StringComparison.Ordinal))
        && cells.Skip(names.Length).Any(cell => cell.Any(digit => digit is >= '1' and <= '9'));

    /// <summary>The count of each outcome, by its digits. A line that is marked as bad has none.</summary>
    public Dictionary<string, double> Read(string[] cells)
    {
        if (cells is [] || cells.Contains("BAD"))
            return [];
        if (cells[0].Contains(':', StringComparison.Ordinal))
            return Tally(
                cells.Select(cell =>
                    cell.Split(':') is [var outcome, var count]
                        ? (Digits(outcome), Number(count))
                        : throw new InvalidInputException(
                            $"'{Messages.Excerpt(cell)}' is no outcome with its count, as in 01:250."
                        )
                )
            );

        InvalidInputException.ThrowIf(
            cells.Length < names.Length || (header is null && cells[names.Length..].Any(cell => Number(cell) > 0)),
            $"The line has {Messages.Count(cells.Length, "number")}, but there are {names.Length} columns."
        );
        int place = Array.IndexOf(names, Total);
        double? total = place < 0 ? null : Number(cells[place]);
        (string, double) Count(string name, string cell) =>
            name.Split(' ') switch
            {
                [var outcome, "count"] => (Digits(outcome), Number(cell)),
                [var outcome, "frequency"] when total is { } shots => (Digits(outcome), shots * Number(cell)),
                _ => throw new InvalidInputException(
                    $"The column '{Messages.Excerpt(name)}' is unknown. The columns are like '0 count', or '1 "
                        + $"frequency' with '{Total}'."
                ),
            };
        var counts = Tally(
            names.Zip(cells).Where(pair => pair.First != Total).Select(pair => Count(pair.First, pair.Second))
        );

        if (total is not { } all)
            return counts;

        // Beside a total, one outcome of a qubit gives the other.
        if (counts.Keys.ToArray() is [("0" or "1") and var given])
            counts[given == "0" ? "1" : "0"] = Math.Max(0, all - counts[given]);
        InvalidInputException.ThrowIf(
            Math.Abs(counts.Values.Sum() - all) > Rounding * all,
            "The counts do not add up to their total."
        );
        return counts;
    }

    private static Dictionary<string, double> Tally(IEnumerable<(string Outcome, double Count)> counts) =>
        counts
            .GroupBy(pair => pair.Outcome)
            .ToDictionary(outcome => outcome.Key, outcome => outcome.Sum(pair => pair.Count));

    private static string Digits(string outcome)
    {
        string digits = outcome switch
        {
            "minus" => "0",
            "plus" => "1",
            _ => outcome.Replace("up", "0", StringComparison.Ordinal).Replace("dn", "1", StringComparison.Ordinal),
        };
        return digits.Length is > 0 and <= Limits.RepeatedQubits && digits.All("012".Contains)
            ? digits
            : throw new InvalidInputException(
                $"'{Messages.Excerpt(outcome)}' is no outcome. Write 0, 1 or 2 for each of up to "
                    + $"{Limits.RepeatedQubits} qubits."
            );
    }

    private static double Number(string cell) =>
        cell == "--" ? 0
        : double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && number is >= 0 and <= Limits.Magnitude
            ? number
        : throw new InvalidInputException($"'{Messages.Excerpt(cell)}' is no count.");
}
