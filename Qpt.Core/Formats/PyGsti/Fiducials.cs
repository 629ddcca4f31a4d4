using System.Text.RegularExpressions;

namespace Qpt.Formats.PyGsti;

/// <summary>The states and the bases that short sequences of pyGSTi's one-qubit gates make.</summary>
/// <param name="lines">The names of the qubits, in the order of an outcome's digits.</param>
internal sealed partial class Fiducials(string[] lines)
{
    /// <summary>Longer sequences on one qubit are a test of those gates, not a way to prepare or to measure.</summary>
    private const int MostPulses = 6;

    private const double Quarter = Math.PI / 2;

    private readonly Dictionary<(string Sequence, int Outcome), Setting> settings = [];

    public bool Knows(string[] gates) => ByQubit(gates)?.All(pulses => pulses.Length <= MostPulses) == true;

    public Setting Input(string[] gates) => Make(gates, outcome: -1);

    public Setting Effect(string[] gates, int outcome) => Make(gates, outcome);

    /// <summary>The ideal gate of this name; null if it is none of the usual ones on one qubit.</summary>
    private static Channel? Ideal(string name)
    {
        if (Rotation().Match(name) is not { Success: true } match)
            return name switch
            {
                "Gi" or "Gidle" => Gates.Identity(1),
                "Gh" => Gates.Rotation(1, 0, 1, Math.PI),
                "Gp" or "Gs" => Ideal("Gzpi2"),
                "Gpdag" or "Gsdg" => Ideal("Gzmpi2"),
                "Gt" => Ideal("Gzpi4"),
                "Gtdag" => Ideal("Gzmpi4"),
                "Gn" => Gates.Rotation(Math.Sqrt(3), 0, -1, Quarter),
                _ => null,
            };
        double Along(char axis) => name[1] == axis ? 1 : 0;
        double angle = match.Groups["angle"].Value switch
        {
            "pi" => Math.PI,
            "pi4" => Quarter / 2,
            _ => Quarter,
        };
        return Gates.Rotation(Along('x'), Along('y'), Along('z'), match.Groups["minus"].Success ? -angle : angle);
    }

    [GeneratedRegex("^G[xyz](?:(?<minus>m)?(?<angle>pi[24]?))?$")]
    private static partial Regex Rotation();

    /// <param name="gates">A sequence that it <see cref="Knows"/>.</param>
    /// <param name="outcome">−1 for the state that they prepare.</param>
    private Setting Make(string[] gates, int outcome)
    {
        string text = gates.Length > 0 ? string.Concat(gates) : "{}";
        if (settings.TryGetValue((text, outcome), out var known))
            return known;
        Bloch Site(string[] names, int qubit)
        {
            var unitary = names.Aggregate(HostMatrix.Identity(2), (earlier, name) =>
                Ideal(name)!.Factor.Kraus()[0] * earlier
            );
            var ket = (outcome < 0 ? unitary : unitary.Adjoint()).LeadingColumns(1);
            double[] traces = Array.ConvertAll(Pauli.Traces(ket.Outer()), trace => Math.Round(trace, 14) + 0.0);
            var zero = new Bloch(1, traces[1], traces[2], traces[3]);
            if (outcome < 0)
                return zero;
            zero = zero with { IsReversed = zero.OutcomeSign < 0 };
            return ((outcome >> (lines.Length - 1 - qubit)) & 1) == 0 ? zero : zero.Complement;
        }

        string[][] pulses = ByQubit(gates)!;
        string label = outcome < 0 ? text : $"{text} {Convert.ToString(outcome, 2).PadLeft(lines.Length, '0')}";
        return settings[(text, outcome)] = new Setting(label, [.. pulses.Select(Site)], isPauli: false)
        {
            Pulses = Array.ConvertAll(pulses, names => string.Concat(names)),
            IsNominal = true,
        };
    }

    /// <summary>
    /// The names of the gates that move each qubit; null if some gate is unknown, or is on two qubits.
    /// </summary>
    private string[][]? ByQubit(string[] gates)
    {
        (int Qubit, string Name)[] all =
        [
            .. gates.SelectMany(label => label.Trim('[', ']').Split('G').Skip(1)).SelectMany(Targets),
        ];
        if (gates.Any(label => label[0] == 'I') || all.Any(gate => gate.Qubit < 0 || Ideal(gate.Name) is null))
            return null;
        var moving = all.Where(gate => gate.Name is not ("Gi" or "Gidle"))
            .ToLookup(gate => gate.Qubit, gate => gate.Name);
        return [.. lines.Select((_, qubit) => moving[qubit].ToArray())];
    }

    /// <summary>A gate names its qubit, as xpi2:0 does, or has a letter for each, as the older xi does.</summary>
    private IEnumerable<(int, string)> Targets(string gate) =>
        gate.Split(':') switch
        {
            [var name, var line] => [(Array.IndexOf(lines, line), $"G{name}")],
            [var name] when lines.Length == 1 || name is "i" or "idle" => [(0, $"G{name}")],
            [var name] when name.Length == lines.Length && name.All("ixy".Contains) => name.Select(
                (letter, qubit) => (qubit, $"G{letter}")
            ),
            _ => [(-1, gate)],
        };
}
