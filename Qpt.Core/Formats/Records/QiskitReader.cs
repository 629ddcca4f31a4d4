namespace Qpt.Formats.Records;

/// <summary>Reads the records of qiskit-experiments' tomography.</summary>
/// <remarks>Each record gives one row for each outcome, in binary order with qubit 0 as the leftmost letter.</remarks>
internal sealed class QiskitReader(string path, ReadOptions options)
{
    private const string FourStates = "HVDR";

    /// <summary>A third of the indices of the six states are above 3. Fewer than this share are strays.</summary>
    private const double StrayShare = 0.05;

    private const int MostHeralds = 8;

    /// <summary>
    /// A herald whose share of the shots varies by more standard deviations than this depends on the setting.
    /// </summary>
    private const double HeraldDeviations = 6;

    private readonly RowCollector collector = new(path, "record", options) { ValueColumn = "counts" };

    public static TomographyData Read(string path, ListEntry[] entries, ReadOptions options)
    {
        Part[] parts =
        [
            .. entries.SelectMany(
                (entry, index) =>
                    entry.IsRecord
                        ? InvalidInputException.At($"{path}, record {index + 1}", () => Parts(entry, index + 1))
                        : []
            ),
        ];
        var experiments = (
            from choice in RecordSearch.Choices(parts, part => part.List, part => part.Setting)
            from members in choice
                .Items.Where(part => part.Setting is not null)
                .GroupBy(part => (part.Place, part.Herald))
                .OrderBy(members => members.Key.Herald, StringComparer.Ordinal)
            select (Name(choice.Name, members.Key.Place, members.Key.Herald), (members.ToArray(), choice.Items))
        ).ToArray();
        InvalidInputException.ThrowIf(
            experiments.Length == 0,
            $"{path}: No record has the metadata m_idx of a tomography experiment."
        );
        var (chosen, beside) = ExperimentChoice.Pick(path, experiments, options);

        // A mitigated experiment is a batch of a readout experiment and the tomography, on the same qubits.
        static string Parent(string place) => place[..Math.Max(0, place.LastIndexOf('/'))];
        Part[] readout = Array.FindAll(beside, part =>
            part.Record.Metadata.Find("state_label") is not null
            && Parent(part.Place) == Parent(chosen[0].Place)
            && part.Record.Qubits == chosen[0].Record.Qubits
        );
        var lists = chosen.Select(part => part.List).ToHashSet();
        int[] strays =
        [
            .. Enumerable
                .Range(0, entries.Length)
                .Where(index => !entries[index].IsRecord && lists.Contains(entries[index].List)),
        ];
        return new QiskitReader(path, options).Read(chosen, readout, strays);
    }

    private static string Name(string? list, string place, string? herald) =>
        string.Join(
            ", ",
            new[]
            {
                list,
                place.Length > 0 ? $"component {place[1..]}" : null,
                herald is null ? null : $"conditional bits {herald}",
            }
                .OfType<string>()
                .DefaultIfEmpty("the tomography")
        );

    /// <summary>A record's components, each split by the values of its conditional bits.</summary>
    private static Part[] Parts(ListEntry entry, int position) =>
        [
            .. QiskitRecord
                .Read(entry.Element)
                .Components()
                .SelectMany(component =>
                {
                    var (place, record) = component;
                    if (record.FindBits("cond_clbits") is not { Length: > 0 } bits)
                        return [new Part(position, entry.List, place, null, record, 0)];
                    InvalidInputException.ThrowIf(
                        bits.Length > MostHeralds,
                        $"There are more than {MostHeralds} conditional bits."
                    );

                    // Qiskit writes the first bit rightmost.
                    return record
                        .Counts.GroupBy(count => record.Value(count.Outcome, [.. Enumerable.Reverse(bits)]))
                        .Select(group => new Part(
                            position,
                            entry.List,
                            place,
                            Convert.ToString(group.Key, 2).PadLeft(bits.Length, '0'),
                            record with
                            {
                                Counts = [.. group],
                                Shots = null,
                            },
                            record.Counts.Sum(count => count.Count)
                        ));
                }),
        ];

    private TomographyData Read(Part[] parts, Part[] readout, int[] strays) =>
        collector.Collect(() =>
        {
            foreach (int index in strays)
            {
                collector.Position = index + 1;
                collector.LeaveOut("no m_idx");
            }

            int[][] inputs = Array.ConvertAll(parts, part => At(part).FindBits("p_idx") ?? []);
            int[] indices = [.. inputs.SelectMany(input => input)];
            bool areSix =
                options.InputBasis == InputBasis.Auto
                    ? indices.Count(index => index is 4 or 5) > StrayShare * indices.Length
                    : options.InputBasis == InputBasis.Pauli6;
            string alphabet = areSix ? Bloch.Letters : FourStates;
            foreach (var (part, input) in parts.Zip(inputs))
            {
                var record = At(part);
                if (input.Any(index => index >= alphabet.Length))
                    collector.LeaveOut($"a p_idx outside the {alphabet.Length} input states");
                else
                    ReadCircuit(
                        record,
                        input.Length == 0
                            ? null
                            : collector.Input(string.Concat(input.Select(index => alphabet[index])))
                    );
            }

            NoteUnevenHerald(parts);
            collector.Calibration = readout.Length == 0 ? null : Readout(readout);
        });

    private QiskitRecord At(Part part)
    {
        collector.Position = part.Position;
        return part.Record;
    }

    private void ReadCircuit(QiskitRecord record, Setting? input)
    {
        int[] bases = record.Metadata.Get("m_idx").Indices("m_idx", Basis.Letters.Length);
        int[] bits = record.FindBits("clbits") ?? [.. Enumerable.Range(0, bases.Length)];
        InvalidInputException.ThrowIf(
            bases.Length is 0 or > Limits.StateQubits,
            $"m_idx must name 1 to {Limits.StateQubits} qubits, but names {bases.Length}."
        );
        InvalidInputException.ThrowIf(
            bits.Distinct().Count() != bases.Length || bits.Length != bases.Length,
            "clbits must name one distinct bit for each entry of m_idx."
        );

        double[] counts = new double[1 << bases.Length];
        foreach (var (outcome, count) in record.Counts)
            counts[record.Value(outcome, bits)] += count;
        if (Array.TrueForAll(counts, count => count == 0))
        {
            collector.LeaveOut("no shots");
            return;
        }

        double shots = record.Shots ?? counts.Sum();
        InvalidInputException.ThrowIf(shots <= 0, "The record has counts, but its shots are not above zero.");
        string basis = string.Concat(bases.Select(index => Basis.Letters[index]));
        for (int outcome = 0; outcome < counts.Length; outcome++)
            collector.Add(collector.Position, input, basis, outcome, counts[outcome] / shots, shots);
    }

    /// <summary>
    /// Each branch is divided by its own total, which is right only if it is as likely for every input.
    /// </summary>
    private void NoteUnevenHerald(Part[] parts)
    {
        double Heralded(Part part) => part.Record.Counts.Sum(count => count.Count);
        double share = parts.Sum(Heralded) / parts.Sum(part => part.AllShots);
        if (
            parts[0].Herald is not null
            && parts.Any(part =>
                Math.Abs(Heralded(part) - (share * part.AllShots))
                > HeraldDeviations * Math.Sqrt((share * (1 - share) * part.AllShots) + 1)
            )
        )
            collector.Note(
                "How often the conditional bits take this value depends on the input. Each circuit was "
                    + "divided by its own total, so the fit is not the heralded map."
            );
    }

    /// <summary>
    /// Each qubit's readout errors, with their standard errors, from circuits that prepare known bits.
    /// </summary>
    private SpamModel Readout(Part[] parts)
    {
        int qubits = At(parts[0]).Metadata.Get("state_label").Text("state_label").Length;
        InvalidInputException.ThrowIf(
            qubits is 0 or > Limits.StateQubits,
            $"state_label must have 1 to {Limits.StateQubits} bits."
        );
        double[,] all = new double[qubits, 2];
        double[,] wrong = new double[qubits, 2];
        foreach (var record in parts.Select(At))
        {
            string label = record.Metadata.Get("state_label").Text("state_label");
            InvalidInputException.ThrowIf(
                label.Length != qubits || label.Any(bit => bit is not ('0' or '1')),
                $"state_label must be {qubits} bits."
            );
            foreach (var (outcome, count) in record.Counts)
            {
                for (int qubit = 0; qubit < qubits; qubit++)
                {
                    int prepared = label[^(qubit + 1)] - '0';
                    all[qubit, prepared] += count;
                    wrong[qubit, prepared] += record.Value(outcome, [qubit]) == prepared ? 0 : count;
                }
            }
        }

        return SpamModel.FromReadoutCounts(wrong, all);
    }

    private sealed record Part(
        int Position,
        string? List,
        string Place,
        string? Herald,
        QiskitRecord Record,
        double AllShots
    )
    {
        /// <summary>Null unless it is a circuit of tomography.</summary>
        public string? Setting =>
            Record.Metadata.Find("m_idx") is { } bases ? $"{Place} {Record.Metadata.Find("p_idx")} {bases}" : null;
    }
}
