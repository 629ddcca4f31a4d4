using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Formats;

/// <summary>
/// Reads forest-benchmarking's <c>ExperimentResult</c> records. The lowest-numbered qubit becomes the leftmost.
/// </summary>
internal static partial class ForestReader
{
    public static bool IsRecord(JsonElement record) => record.Find("setting") is not null;

    public static TomographyData Read(string path, JsonElement[] records)
    {
        var collector = new RowCollector(path, "record");
        return collector.Collect(() =>
        {
            var results = new List<Result>();
            for (collector.Position = 1; collector.Position <= records.Length; collector.Position++)
            {
                var record = records[collector.Position - 1];
                if (record.Find("total_counts")?.Number("total_counts") != 0)
                    results.Add(Parse(record, collector.Position));
            }

            collector.NoteSkipped(records.Length - results.Count, "no shots");
            int[] qubits =
            [
                .. results.SelectMany(result => result.States.Keys.Concat(result.Paulis.Keys)).Distinct().Order(),
            ];

            // A qubit that is not named starts in |0⟩, and state tomography starts every qubit there.
            string[] States(Result result) =>
                Array.ConvertAll(qubits, qubit => result.States.GetValueOrDefault(qubit, "H"));
            bool isState = results.All(result => result.States.Values.All(state => state == "H"));
            var inputs = new Dictionary<string, Setting>();
            foreach (var result in results)
            {
                collector.Position = result.Position;
                var observable = collector.Word(
                    string.Concat(qubits.Select(qubit => result.Paulis.GetValueOrDefault(qubit, "I"))),
                    isPauli: true
                );
                string label = string.Join(' ', States(result));
                if (!inputs.TryGetValue(label, out var input))
                    inputs[label] = input = label.Contains('S', StringComparison.Ordinal)
                        ? new Setting(label, Array.ConvertAll(States(result), Site), isPauli: false)
                        : collector.Word(label, false);
                collector.Add(new Measurement(isState ? null : input, observable, result.Expectation, result.Shots));
            }
        });
    }

    /// <summary>SIC0 is |0⟩. The other three lie at z = −1/3, at azimuths 0, −120° and +120°.</summary>
    private static Bloch Site(string state)
    {
        if (state.Length == 1 || state == "SIC0")
            return Bloch.OfLetter(state.Length == 1 ? state[0] : 'H');
        var (sin, cos) = Math.SinCos(-2 * Math.PI / 3 * (state[^1] - '1'));
        return new Bloch(1, Math.Sqrt(8) / 3 * cos, Math.Sqrt(8) / 3 * sin, -1.0 / 3);
    }

    private static Result Parse(JsonElement record, int position)
    {
        string setting = record.Get("setting").Text("setting");
        var match = SettingPattern().Match(setting.Replace(" ", "", StringComparison.Ordinal));
        InvalidInputException.ThrowIf(
            !match.Success,
            $"The setting '{Messages.Excerpt(setting)}' is not of the form X+_0 * Z-_1→(1+0j)*X0Z1."
        );
        Dictionary<int, string> ByQubit(string values, string qubits, Func<string, string> name)
        {
            var found = new Dictionary<int, string>();
            foreach (var (value, qubit) in match.Groups[values].Captures.Zip(match.Groups[qubits].Captures))
                InvalidInputException.ThrowIf(
                    !found.TryAdd(int.Parse(qubit.Value, CultureInfo.InvariantCulture), name(value.Value)),
                    $"The setting names qubit {qubit.Value} twice."
                );
            return found;
        }

        static string Letter(string state) =>
            state[0] == 'S'
                ? state
                : "HVDARL"[(2 * "ZXY".IndexOf(state[0], StringComparison.Ordinal)) + (state[1] is '-' or '1' ? 1 : 0)]
                    .ToString();

        // The stored expectation includes the observable's coefficient.
        double coefficient = match.Groups["coefficient"] is { Success: true } group
            ? double.Parse(group.Value, CultureInfo.InvariantCulture)
            : 1;
        InvalidInputException.ThrowIf(
            coefficient == 0 || !double.IsFinite(coefficient),
            "The observable's coefficient must be finite, and not zero."
        );
        return new Result(
            position,
            ByQubit("state", "input", Letter),
            ByQubit("pauli", "output", pauli => pauli),
            record.Get("expectation").Number("expectation") / coefficient,
            record.Find("total_counts")?.Number("total_counts")
        );
    }

    [GeneratedRegex(
        @"^(?:(?<state>[XYZ][-+01]|SIC[0-3])_(?<input>[0-9]{1,6})\*?)*(?:→|->)"
            + @"(?:\(?(?<coefficient>-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?)(?:[-+]0j)?\)?\*)?"
            + @"(?:I|(?:(?<pauli>[IXYZ])(?<output>[0-9]{1,6})\*?)*)$"
    )]
    private static partial Regex SettingPattern();

    private sealed record Result(
        int Position,
        Dictionary<int, string> States,
        Dictionary<int, string> Paulis,
        double Expectation,
        double? Shots
    );
}
