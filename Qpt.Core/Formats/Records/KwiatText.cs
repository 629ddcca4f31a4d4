using System.Text.RegularExpressions;

namespace Qpt.Formats.Records;

/// <summary>
/// Reads the Kwiat lab's older text: assignments to <c>tomo_input</c>, <c>intensity</c> and <c>conf</c>, written as
/// Python.
/// </summary>
internal sealed partial class KwiatText
{
    private readonly Dictionary<string, (string Place, int Line, string Text)> assignments = new(
        StringComparer.OrdinalIgnoreCase
    );

    public static bool IsOne(string text) =>
        Assignment().Match(text, 0, Math.Min(text.Length, 1 << 16)) is { Success: true };

    public static TomographyData Read(string path, string text)
    {
        var reader = new KwiatText();
        reader.Gather(path, text);
        InvalidInputException.ThrowIf(
            !reader.assignments.ContainsKey("tomo_input"),
            $"{path}: This is a configuration of the Kwiat lab's, with no tomo_input. Give the data file; "
                + $"the configuration beside it is found by its name."
        );

        // The lab keeps a configuration beside its data, as in bell_conf.txt and bell_data.txt.
        var collector = new RowCollector(path, "row", new ReadOptions()) { ValueColumn = "tomo_input" };
        string beside = Path.Combine(
            Path.GetDirectoryName(path) ?? "",
            Path.GetFileName(path).Replace("data", "conf", StringComparison.OrdinalIgnoreCase)
        );
        if (Path.GetFileName(beside) != Path.GetFileName(path) && File.Exists(beside))
            reader.Gather(beside, TextFile.Read(beside));
        if (!reader.assignments.ContainsKey("NQubits"))
            collector.Note(
                "No configuration was found, so the detectors are taken to be equal, with no crosstalk and "
                    + "no accidentals. Put its lines into the data file."
            );
        return reader.Collect(collector);
    }

    /// <summary>
    /// A row is the time, the singles, the coincidences and two amplitudes for each qubit, so its length tells the
    /// layout.
    /// </summary>
    private static (int Qubits, int Detectors) Layout(int length)
    {
        var layouts =
            from qubits in Enumerable.Range(1, Limits.StateQubits)
            from detectors in Enumerable.Range(1, 2)
            where 1 + (detectors * qubits) + (detectors == 2 ? 1 << qubits : 1) + (2 * qubits) == length
            select (qubits, detectors);
        return layouts.ToArray() is [var layout, ..]
            ? layout
            : throw new InvalidInputException($"A row of {length} numbers fits no number of qubits and detectors.");
    }

    [GeneratedRegex(
        @"^[ \t]*(?:(?<name>tomo_input|intensity)|conf\[['""](?<name>\w+)['""]\])[ \t]*=",
        RegexOptions.Multiline
    )]
    private static partial Regex Assignment();

    [GeneratedRegex("#.*")]
    private static partial Regex Comment();

    /// <summary>As in Python, a file's last assignment counts. It does not override an earlier file's.</summary>
    private void Gather(string path, string text)
    {
        text = Comment().Replace(text, "");
        var starts = Assignment().Matches(text);
        for (int index = 0, line = 1, counted = 0; index < starts.Count; index++)
        {
            int end = index + 1 < starts.Count ? starts[index + 1].Index : text.Length;
            line += text.AsSpan(counted, starts[index].Index - counted).Count('\n');
            counted = starts[index].Index;
            string name = starts[index].Groups["name"].Value;
            if (!assignments.TryGetValue(name, out var earlier) || earlier.Place == path)
                assignments[name] = (path, line, text[(counted + starts[index].Length)..end]);
        }
    }

    private Complex[][]? Rows(string name) =>
        assignments.TryGetValue(name, out var found)
            ? InvalidInputException.At($"{found.Place}, line {found.Line}", () => PythonLiteral.Rows(found.Text))
            : null;

    private double[] Reals(string name) => [.. (Rows(name) ?? []).SelectMany(row => row).Select(number => number.Real)];

    /// <summary>
    /// None unless accidentals are to be subtracted. As in the lab's package, they are not by default.
    /// </summary>
    private double[] Windows(RowCollector collector)
    {
        if (assignments.TryGetValue("DoAccidentalCorrection", out var choice))
        {
            string answer = string.Concat(
                choice.Text.TrimStart().TakeWhile(c => c != '\n').Where(char.IsLetterOrDigit)
            );
            return answer.ToUpperInvariant() is "1" or "YES" or "Y" or "TRUE" or "T" ? Reals("Window") : [];
        }

        if (Reals("Window").Any(window => window > 0))
            collector.Note(
                "Accidentals were not subtracted. To use the Window, set conf['DoAccidentalCorrection'] = 1."
            );
        return [];
    }

    private TomographyData Collect(RowCollector collector)
    {
        var rows = Rows("tomo_input") ?? [];
        double[] intensities = Reals("intensity");
        double[] efficiencies = Reals("Efficiency");
        double[] windows = Windows(collector);
        double[][]? crosstalk = Rows("Crosstalk") is { Length: > 1 } matrix
            ? Array.ConvertAll(matrix, row => Array.ConvertAll(row, share => share.Real))
            : null;
        double? stated = Reals("NQubits") is [var number] ? number : null;

        IEnumerable<Coincidence> Counts(Complex[] row, int index)
        {
            collector.Position = index + 1;
            var (qubits, detectors) = Layout(row.Length);
            int outcomes = detectors == 2 ? 1 << qubits : 1;
            InvalidInputException.ThrowIf(
                (stated ?? qubits) != qubits,
                $"The row is of {Messages.Count(qubits, "qubit")}, but NQubits is {stated}."
            );
            InvalidInputException.ThrowIf(
                intensities.Length > 0 && intensities.Length != rows.Length,
                $"There are {rows.Length} rows, but {intensities.Length} intensities."
            );
            InvalidInputException.ThrowIf(
                new[] { efficiencies, windows }.Any(list => list.Length > 1 && list.Length < outcomes),
                $"Efficiency and Window need {outcomes} entries."
            );
            int kets = row.Length - (2 * qubits);
            Bloch[] first =
            [
                .. Enumerable
                    .Range(0, qubits)
                    .Select(qubit => Coincidence.Projector(row[kets + (2 * qubit)], row[kets + (2 * qubit) + 1])),
            ];
            return Enumerable
                .Range(0, outcomes)
                .Select(outcome =>
                {
                    int Second(int qubit) => (outcome >> (qubits - 1 - qubit)) & 1;
                    double Of(double[] list, double otherwise) =>
                        list.Length == 0 ? otherwise : list[Math.Min(outcome, list.Length - 1)];
                    return new Coincidence(
                        index + 1,
                        [.. first.Select((site, qubit) => Second(qubit) == 0 ? site : site.Complement)],
                        outcome,
                        row[kets - outcomes + outcome].Real
                    )
                    {
                        Seconds = row[0].Real,
                        Efficiency = Of(efficiencies, 1) * (intensities.Length > 0 ? intensities[index] : 1),
                        WindowNanoseconds = Of(windows, 0),
                        Singles =
                        [
                            .. Enumerable
                                .Range(0, qubits)
                                .Select(qubit => row[1 + (Second(qubit) * qubits) + qubit].Real),
                        ],
                    };
                });
        }

        return Coincidence.Collect(collector, () => [.. rows.SelectMany(Counts)], crosstalk);
    }
}
