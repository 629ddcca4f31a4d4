using System.Text.Json;

namespace Qpt.Formats.Records;

/// <summary>Reads the records of qiskit-experiments' tomography.</summary>
/// <remarks>Each record gives one row for each outcome, in binary order with qubit 0 as the leftmost letter.</remarks>
internal sealed class QiskitReader(string path, ReadOptions options)
{
    private const string FourStates = "HVDR";

    /// <summary>A third of the indices of the six states are above 3. Fewer than this share are strays.</summary>
    private const double StrayShare = 0.05;

    /// <summary>Rounded frequencies add up to 1 within this.</summary>
    private const double SumOfFrequencies = 0.01;

    private const int MostHeralds = 8;

    /// <summary>
    /// A herald whose share of the shots varies by more standard deviations than this depends on the setting.
    /// </summary>
    private const double HeraldDeviations = 6;

    private readonly RowCollector collector = new(path, "record", options) { ValueColumn = "counts", HasCounts = true };

    public static Experiment[] Experiments(string path, JsonElement root, ListEntry[] entries, ReadOptions options)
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
        TomographyData Read(Part[] chosen, Part[] beside, string[] notes)
        {
            var lists = chosen.Select(part => part.List).ToHashSet();
            var strays = Enumerable
                .Range(0, entries.Length)
                .Where(index => !entries[index].IsRecord && lists.Contains(entries[index].List));
            var readout = beside.Where(part =>
                options.UseOwnCalibration && part.Record.Metadata.Find("state_label") is not null
            );
            var outline = QiskitReadout.FindOutline(root);
            return new QiskitReader(path, options).Read(
                chosen,
                new([.. readout.Select(part => (part.Place, part.Record))], outline),
                [.. strays],
                notes
            );
        }

        IEnumerable<Experiment> Split(string? list, Part[] members, Part[] beside)
        {
            var others = new OtherKeys(Array.ConvertAll(members, part => part.Record.Metadata));
            Experiment Of(Part[] chosen, string? value) =>
                new(Name(list, members[0].Place, members[0].Herald, value), () => Read(chosen, beside, others.Notes))
                {
                    IsPool = list == RecordSearch.Pool,
                };
            if (!others.HasScan)
                return [Of(members, value: null)];
            return members
                .GroupBy(part => others.Of(part.Record.Metadata))
                .Select(group => Of([.. group], group.Key.Name) with { Alias = group.Key.Alias })
                .Append(Of(members, "pooled") with { IsPool = true, IsUnlisted = true });
        }

        Experiment[] experiments =
        [
            .. from choice in RecordSearch.Choices(parts, part => part.List, part => part.Setting)
            from members in choice
                .Items.Where(part => part.Setting is not null)
                .GroupBy(part => (part.Place, part.Herald))
                .OrderBy(members => members.Key.Herald, StringComparer.Ordinal)
            from experiment in Split(choice.Name, [.. members], choice.Items)
            select experiment,
        ];
        return experiments.Length > 0
            ? experiments
            : throw new InvalidInputException($"{path}: No record has the metadata m_idx of a tomography experiment.");
    }

    private static string Name(string? list, string place, string? herald, string? value) =>
        string.Join(
            ", ",
            new[]
            {
                list,
                place.Length > 0 ? $"component {place[1..]}" : null,
                herald is null ? null : $"conditional bits {herald}",
                value,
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

    private TomographyData Read(Part[] parts, QiskitReadout readout, int[] strays, string[] notes) =>
        collector.Collect(() =>
        {
            Array.ForEach(notes, note => collector.Note(note));
            foreach (int index in strays)
            {
                collector.Position = index + 1;
                collector.LeaveOut("no m_idx");
            }

            int Qubits(Part part) => Math.Min(At(part).Metadata.Get("m_idx").List("m_idx").Length, Limits.StateQubits);
            InvalidInputException.ThrowIf(
                parts.Sum(part => 1L << Qubits(part)) > Limits.Rows,
                $"There are more than {Limits.Rows} rows, counting each outcome, which is the limit."
            );
            int[][] inputs = Array.ConvertAll(parts, part => At(part).FindBits("p_idx") ?? []);
            var basis = BasisOf([.. inputs.SelectMany(input => input)]);
            int states = basis == InputBasis.Pauli6 ? Bloch.Letters.Length : FourStates.Length;
            foreach (var (part, input) in parts.Zip(inputs))
            {
                var record = At(part);
                if (input.Any(index => index >= states))
                    collector.LeaveOut($"a p_idx outside the {states} input states");
                else
                    ReadCircuit(record, input.Length == 0 ? null : Input(basis, input));
            }

            NoteUnevenHerald(parts);
            (collector.Calibration, string? note) = readout.Match(parts[0].Place, At(parts[0]), options.MeasuredQubits);
            if (note is not null)
                collector.Note(note, Codes.Assumption);
        });

    private InputBasis BasisOf(int[] indices)
    {
        if (options.InputBasis != InputBasis.Auto || indices.Length == 0)
            return options.InputBasis;
        if (indices.Count(index => index is 4 or 5) > StrayShare * indices.Length)
            return InputBasis.Pauli6;
        if (options.Labels is null)
            collector.AssumedInputs =
                "The file does not name its inputs, so they were assumed to be H, V, D and R. For others, give "
                + "--input-basis pauli6 or sic, or define those four letters with --settings.";
        return InputBasis.Pauli;
    }

    private Setting Input(InputBasis basis, int[] indices) =>
        basis == InputBasis.Sic
            ? new Setting(
                string.Join(' ', indices.Select(index => $"S{index}")),
                [.. indices.Select(index => Bloch.OfSic(index, turn: 1))],
                isPauli: false
            )
            {
                IsNominal = true,
            }
            : collector.Input(
                string.Concat(indices.Select(index => (basis == InputBasis.Pauli6 ? Bloch.Letters : FourStates)[index]))
            );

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
        int repeats = input is null || record.Metadata.Find(OtherKeys.Repeats) is null
            ? 1
            : record.Metadata.Whole(OtherKeys.Repeats);

        // A sampler's quasi-probabilities come beside their shots.
        bool areFrequencies = Math.Abs(counts.Sum() - 1) < SumOfFrequencies && counts.Any(count => count % 1 != 0);
        foreach (var (outcome, count) in counts.Index())
        {
            double frequency = areFrequencies && record.Shots is not null ? count : count / shots;
            var row = new Measurement(input, collector.Effect(basis, outcome), frequency, shots) { Repeats = repeats };
            collector.Add(collector.Position, row);
        }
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
