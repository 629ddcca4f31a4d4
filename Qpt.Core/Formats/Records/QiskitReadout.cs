using System.Text.Json;

namespace Qpt.Formats.Records;

/// <summary>Matches a file's readout records to the physical qubits that a tomography measured.</summary>
/// <param name="Records">Each record that prepares known bits, with the place of its experiment.</param>
/// <param name="Outline">The metadata of the whole experiment, if the file has it.</param>
internal sealed record QiskitReadout((string Place, QiskitRecord Record)[] Records, JsonElement? Outline)
{
    /// <summary>The outermost metadata that lists its components' own.</summary>
    public static JsonElement? FindOutline(JsonElement element) =>
        element.Find("component_metadata") is not null ? element
        : element.ValueKind == JsonValueKind.Object
            ? element
                .EnumerateObject()
                .Select(pair => FindOutline(pair.Value))
                .FirstOrDefault(found => found is not null)
        : null;

    /// <summary>
    /// Each measured qubit's errors, and what had to be assumed or left; no errors if no record is of them.
    /// </summary>
    /// <param name="place">The place of the tomography.</param>
    /// <param name="circuit">One of its records.</param>
    /// <param name="named">The measured qubits, if the user has named them.</param>
    public (SpamModel? Errors, string? Note) Match(string place, QiskitRecord circuit, IReadOnlyList<int>? named)
    {
        if (Records.Length == 0)
            return (null, null);
        int size = circuit.Metadata.Get("m_idx").List("m_idx").Length;
        int[]? known = named?.ToArray() ?? Listed(place, "m_qubits");
        int[] measured = known ?? Physical(place, circuit) ?? [.. Enumerable.Range(0, size)];
        InvalidInputException.ThrowIf(
            known is not null && known.Distinct().Count() != size,
            $"The tomography measures {Messages.Count(size, "qubit")}, but the measured qubits are given as "
                + $"{string.Join(',', measured)}."
        );

        // Readout experiments in the tomography's own batch come before any others, which may be of another day.
        static string Parent(string own) => own[..Math.Max(0, own.LastIndexOf('/'))];
        var experiments = (
            from record in Records
            group record.Record by record.Place into own
            let physical = Physical(own.Key, own.First())
            let isBeside = Parent(own.Key) == Parent(place)
            orderby !isBeside
            select (
                Qubits: physical ?? [.. Enumerable.Range(0, Label(own.First()).Length)],
                IsAssumed: physical is null,
                IsBeside: isBeside,
                Records: own.ToArray()
            )
        ).ToArray();
        var sources = Array.ConvertAll(measured, qubit =>
            Array.Find(experiments, experiment => experiment.Qubits.Contains(qubit))
        );
        if (sources.Any(source => source.Records is null))
        {
            string lack =
                $"The file's readout records are of the qubits "
                + string.Join(',', experiments.SelectMany(experiment => experiment.Qubits).Distinct())
                + (experiments.Any(experiment => experiment.IsAssumed) ? ", as it has no physical numbers," : ",")
                + $" and the measured ones are {string.Join(',', measured)}";
            return named is null
                ? (null, $"{lack}, so they were not used. To match them, give --measured-qubits.")
                : throw new InvalidInputException($"{lack}. Give --measured-qubits from among the first.");
        }

        InvalidInputException.ThrowIf(
            known is null
                && (
                    measured.Length != size
                    || sources.Any(source => source.Qubits.Except(measured).Any() && circuit.Qubits is null)
                ),
            "The file does not show which of its readout records' qubits were measured. Name them with "
                + "--measured-qubits, as in 1,0, or give --no-mitigation."
        );

        var (all, wrong) = (new double[size, 2], new double[size, 2]);
        foreach (var (qubit, source) in sources.Index())
        {
            int bit = Array.IndexOf(source.Qubits, measured[qubit]);
            foreach (var record in source.Records)
            {
                InvalidInputException.ThrowIf(
                    Label(record).Length != source.Qubits.Length,
                    $"state_label must be {source.Qubits.Length} bits."
                );
                int prepared = Label(record)[^(bit + 1)] - '0';
                all[qubit, prepared] += record.Counts.Sum(count => count.Count);
                wrong[qubit, prepared] += record
                    .Counts.Where(count => record.Value(count.Outcome, [bit]) != prepared)
                    .Sum(count => count.Count);
            }
        }

        // One qubit, beside the readout records of one qubit, leaves no choice.
        bool isOnly = sources is [{ Qubits: [_], IsBeside: true }];
        bool isShown = sources is [{ IsAssumed: false }] && Physical(place, circuit) is not null;
        string assumed =
            $"The file does not show which of its readout records' qubits were measured, or in what order, so they "
            + $"were taken to be {string.Join(',', measured)}. For others, as after measurement_indices, give "
            + $"--measured-qubits.";
        return (SpamModel.FromReadoutCounts(wrong, all), known is not null || isOnly || isShown ? null : assumed);
    }

    private static string Label(QiskitRecord record) =>
        record.Metadata.Get("state_label").Text("state_label") is [_, ..] label && label.All("01".Contains)
            ? label
            : throw new InvalidInputException("state_label must be bits.");

    private int[]? Physical(string place, QiskitRecord record) => Listed(place, "physical_qubits") ?? record.Qubits;

    private int[]? Listed(string place, string key) =>
        place
            .Split('/', StringSplitOptions.RemoveEmptyEntries)
            .Aggregate(Outline, (outer, index) =>
                outer
                    ?.Find("component_metadata")
                    ?.List("component_metadata")
                    .Cast<JsonElement?>()
                    .ElementAtOrDefault(int.Parse(index, CultureInfo.InvariantCulture))
            )
            ?.Find(key)
            ?.Indices(key, int.MaxValue);
}
