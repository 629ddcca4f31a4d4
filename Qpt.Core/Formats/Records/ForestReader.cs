using System.Text.Json;
using Qpt.Formats.Tables;

namespace Qpt.Formats.Records;

/// <summary>Reads forest-benchmarking's <c>ExperimentResult</c> records, as JSON or as a table.</summary>
/// <remarks>The qubit that the settings list first becomes the leftmost, as in forest's own matrices.</remarks>
internal static class ForestReader
{
    private static readonly string[] Figures = ["expectation", "total_counts", "std_err"];

    public static bool IsRecord(JsonElement record) =>
        record.Find("setting") is not null && Figures.Any(key => record.TryGetProperty(key, out _));

    public static bool IsHeader(CsvRow row) => Column(row, "setting") >= 0 && Column(row, "expectation") >= 0;

    public static Experiment[] Experiments(string path, ListEntry[] records, ReadOptions options)
    {
        Result Parse(ListEntry entry, int position)
        {
            var record = entry.Element;
            double? Number(string key) => record.Find(key)?.Number(key);
            return new Result(
                position,
                ForestSetting.Parse(record.Get("setting").Text("setting")),
                Number("expectation"),
                Number("total_counts"),
                Number("std_err")
            )
            {
                List = entry.List,
                Text = record.Get("setting").Text("setting"),
            };
        }

        return Experiments(
            path,
            "record",
            [
                .. records.Select(
                    (record, index) =>
                        InvalidInputException.At($"{path}, record {index + 1}", () => Parse(record, index + 1))
                ),
            ],
            options,
            notes: []
        );
    }

    public static Experiment[] Experiments(Table table, List<CsvRow> body)
    {
        int[] columns = Array.ConvertAll(Figures, name => Column(table.Header, name));
        int setting = Column(table.Header, "setting");
        var unused =
            from column in Enumerable.Range(0, table.Header.Cells.Length).Except([setting, .. columns])
            where table.Header[column].Length > 0 && body.Exists(row => row[column].Length > 0)
            select $"'{Messages.Excerpt(table.Header[column])}'";
        var numbers = new NumberFormat(body.SelectMany(row => columns.Select(column => row[column])), table.Delimiter);
        Result Parse(CsvRow row)
        {
            InvalidInputException.ThrowIf(
                row.Cells.Length > table.Header.Width,
                $"The row has {row.Cells.Length} cells, but the header has {table.Header.Width}."
            );
            double? Number(int index) =>
                NumberFormat.IsMissing(row[columns[index]])
                    ? null
                    : numbers.Parse(row[columns[index]], table.Header[columns[index]], mayBeThousands: index == 1);
            return new Result(row.Line, ForestSetting.Parse(row[setting]), Number(0), Number(1), Number(2));
        }

        return Experiments(
            table.Path,
            "line",
            [.. body.Select(row => InvalidInputException.At($"{table.Path}, line {row.Line}", () => Parse(row)))],
            table.Options,
            Unused.Named("column", [.. unused], "The expectations were taken as they stand.")
        );
    }

    private static int Column(CsvRow header, string name) =>
        Array.FindIndex(header.Cells, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static Experiment[] Experiments(string path, string unit, Result[] all, ReadOptions options, string[] notes)
    {
        TomographyData ReadOne(Result[] listed, int[] qubits)
        {
            var collector = new RowCollector(path, unit, options) { ValueColumn = "expectation" };
            Array.ForEach(notes, note => collector.Note(note));
            return Read(collector, listed, qubits);
        }

        Experiment[] experiments =
        [
            .. from choice in RecordSearch.Choices(all, result => result.List, result => result.Text)
            from set in QubitGroups(choice.Items)
            let name = $"qubit{(set.Length > 1 ? "s" : "")} {string.Join(", ", set)}"
            select new Experiment(choice.Name is null ? name : $"{choice.Name}, {name}", () =>
                ReadOne(choice.Items, set)
            )
            {
                IsPool = choice.Name == RecordSearch.Pool,
            },
        ];
        return experiments.Length > 0
            ? experiments
            : throw new InvalidInputException($"{path}: No setting names a qubit.");
    }

    private static TomographyData Read(RowCollector collector, Result[] listed, int[] qubits)
    {
        Result[] results = Array.FindAll(listed, result => !result.Setting.Qubits.Except(qubits).Any());

        // State tomography starts every qubit in |0⟩. Without shots, errors are of use only if every row has one.
        bool isState = results.All(result => result.Setting.States.All(state => state.Label == "H"));
        bool usesErrors = results.All(result => result.Shots is not null || result.Error > 0);
        return collector.Collect(() =>
        {
            foreach (var (position, setting, expectation, shots, error) in results)
            {
                collector.Position = position;
                if (shots == 0 || expectation is not { } value)
                {
                    collector.LeaveOut(shots == 0 ? "no shots" : "no expectation");
                    continue;
                }

                var observable = collector.Observable(string.Concat(qubits.Select(setting.Observable)));
                var input = isState ? null : Input(Array.ConvertAll(qubits, setting.State), collector);
                collector.Add(
                    new Measurement(input, observable, value / setting.Coefficient, shots)
                    {
                        StandardError = usesErrors ? error / Math.Abs(setting.Coefficient) : null,
                    }
                );
            }
        });
    }

    /// <summary>The sets of qubits that settings join, each in the order of its longest list of inputs.</summary>
    private static List<int[]> QubitGroups(Result[] results)
    {
        var groups = new List<int[]>();
        foreach (
            var setting in results.Select(result => result.Setting).OrderByDescending(setting => setting.States.Length)
        )
        {
            int[] qubits = [.. setting.Qubits];
            var joined = groups.FindAll(group => group.Intersect(qubits).Any());
            if (qubits.Length == 0 || (joined is [var only] && !qubits.Except(only).Any()))
                continue;
            groups.RemoveAll(joined.Contains);

            // Where no one setting lists them all, nothing gives an order but their numbers.
            groups.Add(
                joined.Count == 0 && setting.States.Length == qubits.Length
                    ? qubits
                    : [.. joined.SelectMany(group => group).Union(qubits).Order()]
            );
        }

        return groups;
    }

    private static Setting Input(string[] states, RowCollector collector) =>
        states.All(state => state.Length == 1)
            ? collector.Input(string.Concat(states))
            : new Setting(string.Join(' ', states), Array.ConvertAll(states, Site), isPauli: false)
            {
                IsNominal = true,
            };

    private static Bloch Site(string state) =>
        state.Length == 1 ? Bloch.OfLetter(state[0]) : Bloch.OfSic(state[^1] - '0', turn: -1);

    private sealed record Result(int Position, ForestSetting Setting, double? Expectation, double? Shots, double? Error)
    {
        /// <summary>In JSON, the record's list and its setting as written.</summary>
        public string? List { get; init; }

        /// <inheritdoc cref="List"/>
        public string? Text { get; init; }
    }
}
