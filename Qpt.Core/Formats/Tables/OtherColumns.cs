namespace Qpt.Formats.Tables;

/// <summary>The columns of a list that are no settings or numbers. Each is a scan, or is named in a warning.</summary>
internal sealed class OtherColumns
{
    private const string CountsGates = "Every row counts as one gate. If a column counts the gates, name it repeats.";

    private readonly Table table;
    private readonly Columns columns;
    private readonly List<CsvRow> body;
    private readonly int[] scans;

    public OtherColumns(Table table, Columns columns, List<CsvRow> body)
    {
        (this.table, this.columns, this.body) = (table, columns, body);
        int[] filled =
        [
            .. columns.Others.Where(column => body.Exists(row => row[column].Length > 0) && !IsRowNumber(column)),
        ];
        var kinds = filled.ToDictionary(column => column, Advice);
        int[] parts = [.. columns.Input, .. columns.Measured, .. columns.Outcome, columns.Repeats];
        var settings = Scan.Numbered(body.Select(row => row.Join(parts)));

        // A table read from its settings alone has no counts to keep apart.
        scans = table.Options.ReadsSettingsOnly
            ? []
            : Array.FindAll(filled, column => Scan.Splits([.. body.Select(row => row[column])], settings));
        string usual = columns.ValuesAreCounts
            ? "The counts are taken to share one rate, with no background."
            : "All the rows were fitted as one experiment.";
        Notes =
        [
            .. filled
                .Where(column => !scans.Contains(column))
                .GroupBy(column => kinds[column] ?? usual)
                .SelectMany(alike => Unused.Named("column", [.. alike.Select(Quoted)], alike.Key)),
            .. scans
                .Where(column => kinds[column] == CountsGates)
                .Select(column => $"The column {Quoted(column)} was taken for a scan. {CountsGates}"),
        ];
    }

    public string[] Notes { get; }

    /// <summary>An experiment for each value of the scan, in the order of the file, or else the one.</summary>
    public Experiment[] Split(string whole, Func<string, List<CsvRow>, Experiment> experiment)
    {
        if (scans.Length == 0)
            return [experiment(whole, body)];
        string Name(CsvRow row) => string.Join(", ", scans.Select(column => $"{Title(column)} = {row[column]}"));
        var groups = body.GroupBy(Name, StringComparer.OrdinalIgnoreCase);
        return
        [
            .. groups.Select(rows => experiment(rows.Key, [.. rows]) with { Alias = rows.First().Join(scans) }),
            experiment("pooled", body) with
            {
                IsPool = true,
                IsUnlisted = true,
            },
        ];
    }

    private string Title(int column) => table.Header[column] is [_, ..] name ? name : $"column {column + 1}";

    private string Quoted(int column) =>
        table.Header[column] is [_, ..] name ? $"'{Messages.Excerpt(name)}'" : $"number {column + 1}";

    /// <summary>pandas and R write one with no name before the table.</summary>
    private bool IsRowNumber(int column) =>
        table.Header[column].Length == 0
        && body[0][column] is "0" or "1"
        && body.Index().All(row => row.Item[column] == $"{row.Index + (body[0][column] == "1" ? 1 : 0)}");

    /// <summary>What to do about a column that may hold a setting; null for any other.</summary>
    private string? Advice(int column)
    {
        var sample = columns.Sample;
        bool varies = sample.Select(row => row[column]).Distinct().Skip(1).Any();
        bool areDigits = sample.All(row => row[column].All(char.IsAsciiDigit));
        bool isSetting = ColumnNames.Of(table.Header[column]).Role is >= Role.Prep and <= Role.Ancilla
            ? varies
            : columns.HoldsLabels(column) && (varies || !areDigits) && sample.Length > (areDigits ? 4 : 0);

        // Read as a state, a process with a misnamed input column would give a plausible and wrong answer.
        InvalidInputException.ThrowIf(
            isSetting
                && columns.Input.Length == 0
                && !(areDigits && sample.All(row => row[column].Length < row[columns.Measured[0]].Length)),
            $"The column {Quoted(column)} looks like input states. Name it prep if it is, and remove it if it is not."
        );
        if (
            columns is { Repeats: < 0, Input.Length: > 0 }
            && areDigits
            && ColumnNames.MayCountGates(table.Header[column])
        )
            return CountsGates;
        return isSetting
            ? "It looks like settings. If it belongs to a further qubit, name the columns prep1, prep2, meas1 and "
                + "meas2."
            : null;
    }
}
