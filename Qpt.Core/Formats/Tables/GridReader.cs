namespace Qpt.Formats.Tables;

/// <summary>Reads a table with preparations down its first column and projectors across its header.</summary>
internal sealed class GridReader(Table table, List<CsvRow> body)
{
    public static bool IsHeader(CsvRow row, ReadOptions options)
    {
        // After a margin of empty cells comes the corner, or the first projector if the corner is empty too.
        int margin = row.Margin;
        int first = margin > 0 && StateLabels.Split(row[margin], options.Labels) is not null ? margin : margin + 1;
        string[] labels = [.. row.Cells.Skip(first).Where(cell => !Table.IsTotal(cell))];
        bool areLabels = labels.Length > 1 && labels.All(cell => StateLabels.Split(cell, options.Labels) is not null);

        // A line of data may be all ones and zeros, and a line of dashes is a rule.
        return areLabels && labels.Any(cell => cell.Any(c => char.IsLetter(c) || c == '+'));
    }

    public TomographyData Read()
    {
        var header = table.Header;
        InvalidInputException.ThrowIf(
            IsTransposed(header[0]),
            $"{table.Path}, line {header.Line}: The corner cell suggests that projectors run down the grid. "
                + $"A grid needs preparations down and projectors across."
        );

        // Without a corner cell, the header is one shorter than the rows.
        bool hasCorner = !table.IsLabel(header[0]) || !body.Exists(row => row.Cells.Length == header.Cells.Length + 1);
        string[] projectors = hasCorner ? header.Cells : ["", .. header.Cells];
        int[] measured =
        [
            .. Enumerable.Range(1, projectors.Length - 1).Where(column => !Table.IsTotal(projectors[column])),
        ];
        string[] cells =
        [
            .. body.SelectMany(row => measured.Select(column => row[column]))
                .Where(cell => !NumberFormat.IsMissing(cell)),
        ];
        var numbers = new NumberFormat(cells, table.Delimiter);
        bool areCounts = AreCounts(cells);
        var collector = table.NewCollector();
        collector.ValueColumn = "of each projector";
        if (ColumnNames.Of(header[0]).Role == Role.Meas)
            collector.Note(
                $"The corner cell '{Messages.Excerpt(header[0])}' was taken to name the header, with the preparations "
                    + $"running down. If it names the first column, transpose the grid."
            );

        void ReadRow(CsvRow row)
        {
            foreach (int column in measured.Where(column => !NumberFormat.IsMissing(row[column])))
                collector.Add(
                    new Measurement(
                        collector.Input(row[0]),
                        collector.Effect(projectors[column]),
                        numbers.Parse(row[column], projectors[column], areCounts)
                    )
                );
        }

        return collector.Collect(() => table.ForEach(body, projectors.Length, collector, ReadRow), areCounts);
    }

    /// <summary>A corner such as output\input names what runs down, and then what runs across.</summary>
    private static bool IsTransposed(string corner) =>
        corner.StartsWith("meas", StringComparison.OrdinalIgnoreCase)
        || (corner.Split('\\', '/', '|') is [var down, _] && ColumnNames.Of(down).Role is Role.Meas or Role.Outcome);

    /// <summary>
    /// A grid does not say what it holds. Corruption may push a few frequencies above 2, but not a quarter of them.
    /// </summary>
    private static bool AreCounts(string[] cells)
    {
        int large = cells.Count(cell => !cell.EndsWith('%') && NumberFormat.Guess(cell) >= 2);
        return 4 * large > cells.Length || (large > 0 && cells.All(cell => double.IsInteger(NumberFormat.Guess(cell))));
    }
}
