using Qpt.Numerics;

namespace Qpt.Formats;

/// <summary>What the header of a list of rows means, and how each row is read under it.</summary>
internal sealed class CsvColumns
{
    /// <summary>A value column beside counts and shots may be rounded to two decimals.</summary>
    private const double Rounding = 0.00501;

    private readonly int input;
    private readonly int outcome;
    private readonly int counts;
    private readonly int value;
    private readonly int shots;
    private readonly bool inputIsPauli;
    private readonly bool outcomeIsPauli;

    public CsvColumns(CsvRow header, List<CsvRow> body)
    {
        string[] names = Array.ConvertAll(header.Cells, Canonical);
        int Find(string name)
        {
            int first = Array.IndexOf(names, name);
            return first == Array.LastIndexOf(names, name)
                ? first
                : throw new InvalidInputException($"There are two {name} columns.");
        }

        int prep = Find("prep");
        int meas = Find("meas");
        int pauli = Find("pauli");
        int system = Find("system");
        int ancilla = Find("ancilla");
        counts = Find("counts");
        value = Find("value");
        shots = Find("shots");
        inputIsPauli = system >= 0 && ancilla >= 0;
        InvalidInputException.ThrowIf(
            (meas >= 0 ? 1 : 0) + (pauli >= 0 ? 1 : 0) + (inputIsPauli ? 1 : 0) > 1,
            "The header fits more than one scheme. Keep one of meas, pauli, or system with ancilla."
        );
        (input, outcome, outcomeIsPauli) = inputIsPauli
            ? (ancilla, system, true)
            : (prep, Math.Max(meas, pauli), pauli >= 0);

        // A column that was left empty, as a plan's may be, counts as absent.
        bool IsEmpty(int column) => column >= 0 && body.TrueForAll(row => row[column].Length == 0);
        shots = IsEmpty(shots) ? -1 : shots;
        (counts, value) =
            counts >= 0 && IsEmpty(value) ? (counts, -1)
            : value >= 0 && IsEmpty(counts) ? (-1, value)
            : (counts, value);
        InvalidInputException.ThrowIf(
            counts >= 0 && value >= 0 && shots < 0,
            "There are both counts and value columns, but no shots, so it is not clear which to use. Remove one."
        );
        InvalidInputException.ThrowIf(
            ValuesAreCounts && outcomeIsPauli,
            "Counts of a Pauli observable's +1 outcome need a shots column."
        );

        // A time or a number of repetitions would change what bare counts mean.
        string[] ignored =
        [
            .. header
                .Cells.Where(
                    (cell, column) =>
                        names[column].Length == 0
                        && cell.Length > 0
                        && body.Any(row => row[column] is [>= '0' and <= '9', ..])
                )
                .Select(Messages.Excerpt),
        ];
        Note =
            ValuesAreCounts && ignored.Length > 0
                ? $"The counts are taken to share one rate, with no background; these columns were ignored: "
                    + $"{string.Join(", ", ignored)}."
                : null;

        // Read as a state, a process with a misnamed input column would give a plausible and wrong answer.
        for (int column = 0; column < names.Length && input < 0 && body.Count > 0; column++)
        {
            bool holdsStates =
                column != outcome
                && body.TrueForAll(row =>
                    CsvDataReader.IsWord(row[column]) && row[column].Length <= row[outcome].Length
                );
            InvalidInputException.ThrowIf(
                holdsStates,
                $"The column '{Messages.Excerpt(header[column])}' looks like input states. "
                    + $"Name it prep if it is, and remove it if it is not."
            );
        }
    }

    public string? Note { get; }

    public bool ValuesAreCounts => counts >= 0 && shots < 0;

    public static bool IsKnown(string cell) => Canonical(cell).Length > 0;

    public static bool NamesAnyColumn(CsvRow row) => row.Cells.Any(IsKnown);

    public static bool IsHeader(CsvRow row)
    {
        var names = row.Cells.Select(Canonical).ToHashSet();
        return (
                names.Contains("meas")
                || names.Contains("pauli")
                || (names.Contains("system") && names.Contains("ancilla"))
            ) && (names.Contains("counts") || names.Contains("value"));
    }

    public IEnumerable<string> NumberCells(CsvRow row) =>
        [counts < 0 ? "" : row[counts], value < 0 ? "" : row[value], shots < 0 ? "" : row[shots]];

    public Measurement Read(CsvRow row, RowCollector collector, NumberFormat numbers)
    {
        Setting? preparation = input < 0 ? null : collector.Word(row[input], inputIsPauli);
        var effect = collector.Word(row[outcome], outcomeIsPauli);
        double? trials = shots < 0 ? null : numbers.Parse(row[shots], "shots", mayBeThousands: true);
        if (counts < 0)
            return new Measurement(
                preparation,
                effect,
                numbers.Parse(row[value], "value", mayBeThousands: false),
                trials
            );

        double count = numbers.Parse(row[counts], "counts", mayBeThousands: true);
        double result =
            trials is not > 0 ? count
            : outcomeIsPauli ? ((2 * count) - trials.Value) / trials.Value
            : count / trials.Value;
        if (
            value >= 0
            && trials > 0
            && row[value].Length > 0
            && Math.Abs(numbers.Parse(row[value], "value", mayBeThousands: false) - result) > Rounding
        )
            throw new InvalidInputException(
                "The value does not agree with the counts and shots, so it is not clear which to use. "
                    + "Remove one of those columns."
            );
        return new Measurement(preparation, effect, result, trials);
    }

    private static string Canonical(string cell) =>
        cell.TrimStart('#', ' ').ToLowerInvariant() switch
        {
            "prep" or "preparation" => "prep",
            "meas" or "measurement" or "projector" => "meas",
            "counts" or "count" => "counts",
            "value" or "values" => "value",
            "shots" or "shot" => "shots",
            "system" => "system",
            "ancilla" => "ancilla",
            "pauli" => "pauli",
            _ => "",
        };
}
