namespace Qpt.Experiments;

/// <summary>The pools of settings, and random samples from them without repeats.</summary>
internal static class SamplingPlan
{
    /// <summary>The letters that the paper uses, apart from two qubits, where it has lists of its own.</summary>
    private const string PapersLetters = "HVDR";
    private static readonly string[] TwoQubitPreparations = "HH VH DV RH RV VV HV HA HR RR RA DA DL VA VR DH".Split(
        ' '
    );
    private static readonly string[] TwoQubitProjectors = "HH HV VH VV HD HR VR VD DD LR LD DL DV LV DH LH".Split(' ');

    /// <summary>Rows with random settings from the paper's pool or from all six states, and values of zero.</summary>
    public static Measurement[] Draw(Scheme scheme, int qubits, int count, int seed, bool sixLetters = false)
    {
        RequireSize(scheme, qubits);
        bool arePaulis = scheme == Scheme.Choi || (scheme == Scheme.State && !sixLetters);
        Func<string, Setting> make = arePaulis ? Setting.FromPaulis : Setting.FromLetters;
        string[] inputs = arePaulis ? Words(Pauli.Letters, qubits) : Inputs(qubits, sixLetters);
        string[] outcomes = arePaulis ? inputs : Projectors(qubits, sixLetters);
        var settings = new Dictionary<string, Setting>();
        Setting Shared(string word) => settings.TryGetValue(word, out var known) ? known : settings[word] = make(word);

        return Array.ConvertAll(
            Pick(count, (scheme == Scheme.State ? 1L : inputs.Length) * outcomes.Length, Limits.Rows, qubits, seed),
            pick => new Measurement(
                scheme == Scheme.State ? null : Shared(inputs[pick / outcomes.Length]),
                Shared(outcomes[pick % outcomes.Length]),
                0
            )
        );
    }

    /// <summary>The rows of random circuits, each with all its outcomes in binary order.</summary>
    public static Measurement[] DrawCircuits(Scheme scheme, int qubits, int count, int seed, bool sixLetters = true)
    {
        RequireSize(scheme, qubits);
        InvalidInputException.ThrowIf(scheme == Scheme.Choi, "The Choi scheme measures observables, not circuits.");
        string?[] inputs = scheme == Scheme.State ? [null] : [.. Inputs(qubits, sixLetters)];
        string[] bases = Words(Basis.Letters, qubits);
        long[] picks = Pick(count, (long)inputs.Length * bases.Length, Limits.Rows >> qubits, qubits, seed);
        return [.. picks.SelectMany(pick => Circuit(inputs[pick / bases.Length], bases[pick % bases.Length]))];
    }

    public static IEnumerable<Measurement> Circuit(string? input, string basis)
    {
        var preparation = input is null ? null : Setting.FromLetters(input);
        return Enumerable
            .Range(0, 1 << basis.Length)
            .Select(outcome => new Measurement(preparation, Setting.FromLetters(Basis.Word(basis, outcome)), 0));
    }

    public static string[] Inputs(int qubits, bool sixLetters)
    {
        if (sixLetters)
            return Words(Bloch.Letters, qubits);
        return qubits == 2 ? TwoQubitPreparations : Words(PapersLetters, qubits);
    }

    public static string[] Projectors(int qubits, bool sixLetters) =>
        !sixLetters && qubits == 2 ? TwoQubitProjectors : Inputs(qubits, sixLetters);

    /// <summary>Whether the rows keep to the paper's inputs and, unless they are circuits, to its projectors.</summary>
    public static bool IsInPapersPool(IReadOnlyList<Measurement> rows, bool areCircuits)
    {
        int qubits = rows[0].Outcome.Qubits;
        bool hasOtherInputs = rows.Select(row => row.Preparation?.Label)
            .OfType<string>()
            .Except(Inputs(qubits, sixLetters: false))
            .Any();
        return !hasOtherInputs
            && (
                areCircuits
                || !rows.Select(row => row.Outcome.Label).Except(Projectors(qubits, sixLetters: false)).Any()
            );
    }

    /// <summary>Every word of this length, with the first letter the most significant.</summary>
    public static string[] Words(string letters, int length) =>
        length == 0
            ? [""]
            : [.. Words(letters, length - 1).SelectMany(start => letters.Select(letter => start + letter))];

    public static void RequireSize(Scheme scheme, int qubits)
    {
        InvalidInputException.ThrowIf(!Enum.IsDefined(scheme), $"{scheme} is not a scheme.");
        int most = scheme switch
        {
            Scheme.State => Limits.StateQubits,
            Scheme.Choi => 4,
            _ => Limits.ProcessQubits,
        };
        InvalidInputException.ThrowIf(
            qubits < 1 || qubits > most,
            $"The {EnumNames.Of(scheme)} scheme takes 1 to {most} qubits, not {qubits}."
        );
    }

    private static long[] Pick(int count, long total, int limit, int qubits, int seed)
    {
        long largest = Math.Min(total, limit);
        InvalidInputException.ThrowIf(
            count < 1 || count > largest,
            $"The number of configurations must be between 1 and {largest} for {Messages.Count(qubits, "qubit")}, "
                + $"but is {count}."
        );
        return new SeededRandom(seed, Purpose.Settings).Distinct(count, total);
    }
}
