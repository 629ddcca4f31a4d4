using Qpt.Experiments;

namespace Qpt.Formats;

/// <summary>
/// Writes data and plans as CSV. Every cell is a word of fixed letters or a number, so none needs quoting.
/// </summary>
internal static class CsvDataWriter
{
    public static void Write(string path, TomographyData data)
    {
        InvalidInputException.ThrowIf(
            data.Calibration is not null,
            $"{path}: A table cannot keep the readout calibration that came with this data. Keep the original file, "
                + $"or save new TomographyData(data.Rows) to do without it."
        );
        if (data.HasThreeLevels)
        {
            WriteThreeLevels(path, data);
            return;
        }

        bool hasErrors = data.Rows.Any(row => row.StandardError is not null);
        string header =
            (data.ValuesAreCounts ? "counts" : "value")
            + (data.HasShots ? ",shots" : "")
            + (hasErrors ? ",std_err" : "");
        Write(path, data.Rows, header, row =>
        {
            string shots = row.Shots is { } trials ? $",{Number(trials)}" : "";
            string error = row.StandardError is { } size ? Number(size) : "";
            return Number(row.Value) + shots + (hasErrors ? $",{error}" : "");
        });
    }

    /// <summary>Writes the settings with the counts left empty.</summary>
    public static void WritePlan(string path, Plan plan)
    {
        var first = plan.Rows[0];
        string shots = Number(first.Shots.GetValueOrDefault());
        if (!plan.AreCircuits)
        {
            Write(path, plan.Rows, "counts,shots", _ => $",{shots}");
            return;
        }

        string[] outcomes = SamplingPlan.Words("01", first.Outcome.Qubits);
        string gaps = new(',', outcomes.Length + 1);
        bool hasRepeats = plan.Rows.Any(row => row.Repeats != 1);
        static string Input(Measurement row, string cell) => row.Preparation is null ? "" : $"{cell},";
        AtomicFile.WriteText(path, writer =>
        {
            writer.WriteLine(
                $"{Input(first, "prep")}basis,{(hasRepeats ? "repeats," : "")}{string.Join(',', outcomes)},shots"
            );
            foreach (var row in plan.Rows.Chunk(outcomes.Length).Select(circuit => circuit[0]))
                writer.WriteLine(
                    $"{Input(row, $"{row.Preparation}")}{Basis.Of(row.Outcome)}{Repeats(row, hasRepeats)}{gaps}{shots}"
                );
        });
    }

    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A leaked outcome has no letter, so such data is written with a line for each circuit.</summary>
    private static void WriteThreeLevels(string path, TomographyData data)
    {
        InvalidInputException.ThrowIf(
            data.AllCircuits.Sum(circuit => circuit.Rows.Length) < data.Rows.Count
                || data.Rows.Any(row =>
                    row.Preparation is { IsWord: false } || row.Outcome is { IsWord: false, Leaked: 0 }
                ),
            $"{path}: Data with three levels can be written only as whole circuits, in letters."
        );
        var levels = new ThreeLevels(data.Qubits);
        var places = Enumerable
            .Range(0, 1 << data.Qubits)
            .Select(bits => levels.Of(bits))
            .Concat(levels.Leaked)
            .ToArray();
        string[] names = [.. Enumerable.Range(0, levels.Count).Select(levels.Digits)];
        AtomicFile.WriteText(path, writer =>
        {
            string Line(string? input, string basis, string repeats, IEnumerable<string> counts, string shots) =>
                (data.Scheme == Scheme.State ? "" : $"{input},")
                + $"{basis}{(data.HasRepeats ? $",{repeats}" : "")},{string.Join(',', counts)}"
                + (data.HasShots ? $",{shots}" : "");
            writer.WriteLine(Line("prep", "basis", "repeats", names, "shots"));
            foreach (var circuit in data.AllCircuits)
            {
                var first = data.Rows[circuit.Rows[0]];
                double shots = first.Shots ?? 1;

                // Rounding undoes the division that made a frequency of each count.
                var counts = places
                    .Zip(circuit.Rows)
                    .Order()
                    .Select(pair =>
                        Number(Math.Round(data.Rows[pair.Second].Value * shots, first.Shots is null ? 15 : 6))
                    );
                writer.WriteLine(
                    Line(first.Preparation?.Label, Basis.Of(first.Outcome), $"{first.Repeats}", counts, Number(shots))
                );
            }
        });
    }

    private static string Repeats(Measurement row, bool hasColumn) => hasColumn ? $",{row.Repeats}" : "";

    private static void Write(
        string path,
        IReadOnlyList<Measurement> rows,
        string valueHeader,
        Func<Measurement, string> valueCells
    )
    {
        if (
            rows.SelectMany(row => new[] { row.Preparation, row.Outcome })
                .FirstOrDefault(setting => setting is { IsWord: false }) is
            { } unspellable
        )
            throw new InvalidInputException($"The setting '{unspellable}' cannot be written in letters.");
        bool hasRepeats = rows.Any(row => row.Repeats != 1);
        var scheme = rows[0].Scheme;
        string header =
            scheme == Scheme.Choi
                ? "system,ancilla"
                : (scheme == Scheme.Process ? "prep," : "") + (rows[0].Outcome.IsPauli ? "pauli" : "meas");
        AtomicFile.WriteText(path, writer =>
        {
            writer.WriteLine($"{header},{(hasRepeats ? "repeats," : "")}{valueHeader}");
            foreach (var row in rows)
            {
                string settings = scheme switch
                {
                    Scheme.Choi => $"{row.Outcome},{row.Preparation}",
                    Scheme.State => row.Outcome.Label,
                    _ => $"{row.Preparation},{row.Outcome}",
                };
                writer.WriteLine($"{settings}{Repeats(row, hasRepeats)},{valueCells(row)}");
            }
        });
    }
}
