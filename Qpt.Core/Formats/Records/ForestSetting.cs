using System.Text.RegularExpressions;

namespace Qpt.Formats.Records;

/// <summary>One of forest-benchmarking's settings, such as <c>X+_0 * Z-_1→(1+0j)*X0Z1</c>.</summary>
/// <param name="States">
/// Each named qubit's input, as a letter or a SIC state, in the order that they are listed.
/// </param>
/// <param name="Paulis">Each named qubit's observable.</param>
/// <param name="Coefficient">The factor of the observable, which the stored expectation includes.</param>
internal sealed partial record ForestSetting(
    (int Qubit, string Label)[] States,
    (int Qubit, string Label)[] Paulis,
    double Coefficient
)
{
    public IEnumerable<int> Qubits => States.Concat(Paulis).Select(part => part.Qubit).Distinct();

    public static ForestSetting Parse(string text)
    {
        var match = Pattern().Match(text.Replace(" ", "", StringComparison.Ordinal));
        InvalidInputException.ThrowIf(
            !match.Success,
            $"The setting '{Messages.Excerpt(text)}' is not of the form X+_0 * Z-_1→(1+0j)*X0Z1."
        );
        (int, string)[] ByQubit(string labels, string qubits, Func<string, string> name)
        {
            (int Qubit, string)[] parts =
            [
                .. match
                    .Groups[qubits]
                    .Captures.Zip(match.Groups[labels].Captures, (qubit, label) =>
                        (int.Parse(qubit.Value, CultureInfo.InvariantCulture), name(label.Value))
                    ),
            ];
            InvalidInputException.ThrowIf(
                parts.DistinctBy(part => part.Qubit).Count() < parts.Length,
                "The setting names a qubit twice."
            );
            return parts;
        }

        double coefficient = match.Groups["coefficient"] is { Success: true } group
            ? double.Parse(group.Value, CultureInfo.InvariantCulture)
            : 1;
        InvalidInputException.ThrowIf(
            coefficient == 0 || !double.IsFinite(coefficient),
            "The observable's coefficient must be finite, and not zero."
        );
        return new ForestSetting(
            ByQubit("state", "input", state => StateLabels.Split(state)?[0] ?? state),
            ByQubit("pauli", "output", pauli => pauli),
            coefficient
        );
    }

    /// <summary>A qubit that is not named starts in |0⟩.</summary>
    public string State(int qubit) => States.FirstOrDefault(part => part.Qubit == qubit).Label ?? "H";

    public string Observable(int qubit) => Paulis.FirstOrDefault(part => part.Qubit == qubit).Label ?? "I";

    [GeneratedRegex(
        @"^(?:(?<state>[XYZ][-+01]|SIC[0-3])_(?<input>[0-9]{1,6})\*?)*(?:→|->)"
            + @"(?:\(?(?<coefficient>-?[0-9]+(?:\.[0-9]*)?(?:e[-+]?[0-9]+)?)(?:[-+]0j)?\)?\*)?"
            + @"(?:I|(?:(?<pauli>[IXYZ])(?<output>[0-9]{1,6})\*?)*)$"
    )]
    private static partial Regex Pattern();
}
