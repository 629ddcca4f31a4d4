using System.Text.RegularExpressions;

namespace Qpt.Formats.PyGsti;

/// <summary>Reads the circuits of a pyGSTi data set that repeat one gate.</summary>
internal static partial class PyGstiReader
{
    private const int MostListed = 20;

    public static bool IsOne(string text) => Signature().IsMatch(text.AsSpan(0, Math.Min(text.Length, 1 << 16)));

    public static TomographyData Read(string path, string text, ReadOptions options)
    {
        InvalidInputException.ThrowIf(
            options.Labels is not null,
            $"{path}: A pyGSTi data set has gates, not labels, so a settings file does not apply."
        );
        Line[] all = [.. Lines(path, text.Replace('\u00a0', ' '))];
        string gate = ChooseGate(path, all, options.Gate);

        // A file may hold circuits on several sets of qubits.
        var register = all.Where(line => line.Labels.Contains(gate))
            .CountBy(line => line.Register)
            .MaxBy(set => set.Value)
            .Key;
        var circuits = (
            from line in all
            where line.Register == register && line.Counts.Count > 0
            let sequence = InvalidInputException.At($"{path}, line {line.Number}", () =>
                GateSequence.Parse(line.Circuit, gate)
            )
            where sequence is not null
            select (Line: line, Sequence: sequence)
        ).ToArray();
        string[] qubits = Qubits(register, [.. circuits.Select(circuit => circuit.Line)]);
        var fiducials = new Fiducials(qubits);
        var cutter = new SequenceCutter([.. circuits.Select(circuit => circuit.Sequence)], gate, fiducials);
        var used = circuits
            .Select(circuit => (circuit.Line, Cut: cutter.Of(circuit.Sequence)))
            .Where(pair => pair.Cut is not null)
            .ToArray();
        InvalidInputException.ThrowIf(
            used.Length == 0,
            $"{path}: No circuit is a preparation, {gate} repeated, and a measurement. The ends must be short, and "
                + $"made of "
                + $"pyGSTi's usual one-qubit gates, such as Gx, Gy or Gxpi2:0."
        );

        var collector = new RowCollector(path, "line", options) { ValueColumn = "count", CircuitsInFile = all.Length };
        bool hasThreeLevels = used.Any(pair =>
            pair.Line.Counts.Keys.Any(outcome => outcome.Contains('2', StringComparison.Ordinal))
        );
        if (used.Select(pair => pair.Line).FirstOrDefault(line => line.HasMore) is { } longer)
            collector.Note(
                $"Line {longer.Number} has more numbers than there are columns, and any such were ignored. If they "
                    + $"count leaked shots, add '2 count' to the line of columns."
            );
        return collector.Collect(() =>
        {
            foreach (var (line, cut) in used)
                Add(
                    collector,
                    fiducials,
                    line,
                    cut!,
                    new ThreeLevels(Math.Min(qubits.Length, Limits.StateQubits)),
                    hasThreeLevels
                );
        });
    }

    private static void Add(
        RowCollector collector,
        Fiducials fiducials,
        Line line,
        Cut cut,
        ThreeLevels levels,
        bool hasThree
    )
    {
        collector.Position = line.Number;
        double[] counts = new double[levels.Count];
        foreach (var (outcome, count) in line.Counts)
        {
            InvalidInputException.ThrowIf(
                outcome.Length != levels.Qubits,
                $"The outcome {outcome} is not one of {Messages.Count(levels.Qubits, "qubit")}."
            );
            counts[levels.Parse(outcome).GetValueOrDefault()] = count;
        }

        double shots = counts.Sum();
        if (shots == 0)
            collector.LeaveOut("no counts");
        for (int outcome = 0; shots > 0 && outcome < counts.Length; outcome++)
        {
            var (bits, leaked) = levels.Split(outcome);
            if (leaked != 0 && !hasThree)
                continue;
            var row = new Measurement(
                fiducials.Input(cut.Preparation),
                collector.Leaked(fiducials.Effect(cut.Measurement, bits), leaked),
                counts[outcome] / shots,
                shots
            );
            collector.Add(line.Number, row with { Repeats = (int)Math.Min(cut.Repeats, int.MaxValue) });
        }
    }

    private static string ChooseGate(string path, Line[] lines, string? wanted)
    {
        var gates = lines
            .SelectMany(line => line.Labels)
            .CountBy(label => label)
            .OrderByDescending(gate => gate.Value)
            .ToArray();
        if (wanted is not null && gates.Any(gate => gate.Key == wanted))
            return wanted;
        InvalidInputException.ThrowIf(gates.Length == 0, $"{path}: This pyGSTi data set has no circuit with a gate.");
        var listed = gates
            .Take(MostListed)
            .Select(gate => $"{Messages.Excerpt(gate.Key)} (in {Messages.Count(gate.Value, "circuit")})");
        string problem = wanted is null
            ? "This is a pyGSTi data set"
            : $"This pyGSTi data set has no gate '{Messages.Excerpt(wanted)}'";
        throw new InvalidInputException(
            $"{path}: {problem}. Choose the gate to fit with --gate: "
                + $"{string.Join(", ", listed)}{(gates.Length > MostListed ? ", ..." : ".")}"
        );
    }

    /// <summary>The names of the qubits: as the circuits list them, or else as their gates do, in order.</summary>
    private static string[] Qubits(string register, Line[] lines)
    {
        if (register.Trim('(', ')', '*').Split(',', StringSplitOptions.RemoveEmptyEntries) is [_, ..] listed)
            return listed;
        int count = lines.FirstOrDefault()?.Counts.Keys.First().Length ?? 1;
        string[] named =
        [
            .. lines
                .SelectMany(line => line.Labels)
                .Where(label => label[0] == 'G')
                .SelectMany(label => label.Split(':').Skip(1))
                .Distinct()
                .OrderBy(name => name.Length)
                .ThenBy(name => name, StringComparer.Ordinal),
        ];
        return named.Length == count ? named : [.. Enumerable.Range(0, count).Select(qubit => $"{qubit}")];
    }

    private static IEnumerable<Line> Lines(string path, string text)
    {
        var columns = new CountColumns(
            Header().Match(text) is { Success: true } header ? header.Groups[1].Value : null
        );
        foreach (var (index, whole) in text.ReplaceLineEndings("\n").Split('\n').Index())
        {
            if (
                whole.Split('#')[0].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                is not [var circuit, .. var cells]
            )
                continue;
            yield return InvalidInputException.At($"{path}, line {index + 1}", () =>
            {
                InvalidInputException.ThrowIf(
                    circuit is "times:" or "outcomes:",
                    "Time-stamped shots cannot be read. Save the data set with with_times=False."
                );
                string[] parts = circuit.Split('@');
                return new Line(
                    index + 1,
                    parts[0],
                    parts.ElementAtOrDefault(1) ?? "",
                    [.. GateSequence.Labels(parts[0])],
                    columns.Read(cells),
                    columns.HasMore(cells)
                );
            });
        }
    }

    /// <summary>Its header, or a line that starts with a gate sequence such as {} or Gxpi2:0.</summary>
    [GeneratedRegex(
        @"^## *Columns *=.*count|^(?:\{\}|[(\[]*G[a-z]+[a-z0-9:Q]*[G()\]@])\S*[ \t]+[0-9]",
        RegexOptions.Multiline
    )]
    private static partial Regex Signature();

    [GeneratedRegex(@"^## *Columns *=([^\r\n]*)", RegexOptions.Multiline)]
    private static partial Regex Header();

    /// <summary>A line of data. Its register is the list of qubits after the @, if there is one.</summary>
    private sealed record Line(
        int Number,
        string Circuit,
        string Register,
        string[] Labels,
        Dictionary<string, double> Counts,
        bool HasMore
    );
}
