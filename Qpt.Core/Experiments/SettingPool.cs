namespace Qpt.Experiments;

/// <summary>
/// The numbered settings that a plan can choose from: each input with each projector or basis, at each depth.
/// </summary>
internal sealed class SettingPool
{
    private readonly Setting?[] inputs;

    // The outcomes of each projector or basis.
    private readonly Setting[][] outcomes;
    private readonly int shots;

    // The repeats in the proportions that random settings have them, and then each once.
    private readonly int[] rungs;
    private readonly int[] depths;

    public SettingPool(bool isState, int qubits, PlanOptions options)
    {
        bool sixLetters = options.Letters != PlanLetters.Four;
        shots = options.Shots;
        rungs = options.Repeats is { } longest
            ? Ladder.Rungs(longest, isState ? Scheme.State : Scheme.Process, qubits)
            : [1];
        depths = [.. rungs.Distinct()];
        inputs = isState ? [null] : [.. SamplingPlan.Inputs(qubits, sixLetters).Select(Setting.FromLetters)];
        outcomes =
            options.Circuits == true
                ?
                [
                    .. SamplingPlan
                        .Words(Basis.Letters, qubits)
                        .Select(basis => SamplingPlan.Circuit(null, basis).Select(row => row.Outcome).ToArray()),
                ]
                : [.. SamplingPlan.Projectors(qubits, sixLetters).Select(word => new[] { Setting.FromLetters(word) })];
    }

    public int RowsEach => outcomes[0].Length;

    public int Count => depths.Length * AtOneDepth;

    /// <summary>So many <see cref="Shuffled"/> settings have every depth.</summary>
    public int Rungs => rungs.Length;

    /// <summary>Few rows that between them have every input, every outcome and the longest repeats.</summary>
    public IEnumerable<Measurement> Outline =>
        Enumerable
            .Range(0, Math.Max(inputs.Length, outcomes.Length))
            .SelectMany(k => Rows(Count - AtOneDepth + (k % inputs.Length * outcomes.Length) + (k % outcomes.Length)));

    private int AtOneDepth => inputs.Length * outcomes.Length;

    public IEnumerable<Measurement> Rows(int setting) =>
        outcomes[setting % outcomes.Length]
            .Select(outcome => new Measurement(inputs[setting % AtOneDepth / outcomes.Length], outcome, 0, shots)
            {
                Repeats = depths[setting / AtOneDepth],
            });

    /// <summary>
    /// The settings that are not yet measured, in random order; all of them if those are fewer than wanted. The depths
    /// take turns.
    /// </summary>
    public int[] Shuffled(Measurement[] measured, int wanted, SeededRandom random)
    {
        InvalidInputException.ThrowIf(
            wanted < 1 || wanted > Count,
            $"The number of configurations must be between 1 and {Count}, but is {wanted}."
        );
        static (Setting?, Setting, int) Key(Measurement row) => (row.Preparation, row.Outcome, row.Repeats);
        var seen = measured.Select(Key).ToHashSet();
        int[] all = [.. random.Distinct(Count, Count).Select(setting => (int)setting)];
        int[] fresh = Array.FindAll(all, setting => !seen.Contains(Key(Rows(setting).First())));
        var turns =
            from depth in (fresh.Length >= wanted ? fresh : all).GroupBy(setting => depths[setting / AtOneDepth])
            let share = (double)rungs.Count(rung => rung == depth.Key)
            from setting in depth.Index()
            orderby setting.Index / share
            select setting.Item;
        return [.. turns];
    }

    /// <summary>For each setting, how much its outcomes would tell of an error that lit them all alike.</summary>
    public double[] Darkness(ILinearModel model)
    {
        var bras = LinearGate.Bras([.. outcomes.SelectMany(basis => basis)]);
        return
        [
            .. from repeats in depths
            from input in inputs
            from means in model.Means(input, repeats, bras).Chunk(RowsEach)
            select Math.Pow(repeats, 2) * means.Sum(mean => 1 / mean),
        ];
    }
}
