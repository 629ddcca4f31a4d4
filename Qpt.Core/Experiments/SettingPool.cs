namespace Qpt.Experiments;

/// <summary>
/// The numbered settings that a plan can choose from: each input with each projector, or with each basis.
/// </summary>
internal sealed class SettingPool
{
    private readonly Setting?[] inputs;

    // The outcomes of each projector or basis.
    private readonly Setting[][] outcomes;
    private readonly int shots;

    public SettingPool(bool isState, int qubits, PlanOptions options)
    {
        bool sixLetters = options.Letters != PlanLetters.Four;
        shots = options.Shots;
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

    private int Count => inputs.Length * outcomes.Length;

    public IEnumerable<Measurement> Rows(int setting) =>
        outcomes[setting % outcomes.Length]
            .Select(outcome => new Measurement(inputs[setting / outcomes.Length], outcome, 0, shots));

    /// <summary>
    /// The settings that are not yet measured, in random order; all of them if those are fewer than wanted.
    /// </summary>
    public int[] Shuffled(Measurement[] measured, int wanted, SeededRandom random)
    {
        InvalidInputException.ThrowIf(
            wanted < 1 || wanted > Count,
            $"The number of configurations must be between 1 and {Count}, but is {wanted}."
        );
        var seen = measured.Select(row => (row.Preparation, row.Outcome)).ToHashSet();
        int[] all = [.. random.Distinct(Count, Count).Select(setting => (int)setting)];
        int[] fresh = Array.FindAll(all, setting =>
            !seen.Contains((inputs[setting / outcomes.Length], outcomes[setting % outcomes.Length][0]))
        );
        return fresh.Length >= wanted ? fresh : all;
    }

    /// <summary>For each setting, how much its outcomes would tell of an error that lit them all alike.</summary>
    public double[] Darkness(LinearGate model)
    {
        var bras = LinearGate.Bras([.. outcomes.SelectMany(basis => basis)]);
        return
        [
            .. inputs.SelectMany(input =>
                model.Means(input, bras).Chunk(RowsEach).Select(means => means.Sum(mean => 1 / mean))
            ),
        ];
    }
}
