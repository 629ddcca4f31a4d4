using Qpt.Kernels.Cpu;

namespace Qpt.Experiments;

/// <summary>
/// Chooses settings one at a time, each the one that most narrows the fidelity's interval in an
/// <see cref="ILinearModel"/>.
/// </summary>
internal sealed class Planner
{
    /// <summary>
    /// This share of a plan is random. It exposes a gate that is not the expected one, and errors that the model lacks.
    /// </summary>
    private const double RandomShare = 0.25;

    /// <summary>
    /// With repeats the random part must also find the gate, and count its turns from depth to depth.
    /// </summary>
    private const double LadderShare = 0.4;

    /// <summary>At most this share of the rest goes to ruling out the <see cref="PauliTwins"/>.</summary>
    private const double TwinShare = 0.4;

    /// <summary>The candidates' sensitivities take at most this many numbers.</summary>
    private const int MostEntries = 16_000_000;

    /// <summary>The candidates are ranked roughly this many times in all.</summary>
    private const int Rankings = 30;

    /// <summary>Each pick is the best of this many leaders of the ranking.</summary>
    private const int Compared = 24;

    /// <summary>
    /// The linear model knows nothing of positivity, so it overstates the doubt that few rows leave, and what more rows
    /// remove. In simulations, about this much of the gain comes true, on a logarithmic scale.
    /// </summary>
    private const double RealisedGain = 2.0 / 3;

    private const int MostQubits = 4;

    private readonly Measurement[] measured;
    private readonly PlanOptions options;
    private readonly ILinearModel model;
    private readonly SettingPool pool;
    private readonly SeededRandom random;

    /// <param name="expected">The gate or state as it is thought to be, errors included.</param>
    /// <param name="measured">The clean rows so far, with their shots.</param>
    /// <param name="options">What to plan.</param>
    public Planner(ChoiFactor expected, Measurement[] measured, PlanOptions options)
    {
        options.Validate();
        int qubits = int.Log2(expected.Outputs);
        InvalidInputException.ThrowIf(
            qubits > MostQubits,
            $"Settings are chosen for up to {MostQubits} qubits. Use a random plan for more."
        );
        this.measured = measured;
        this.options = options;
        pool = new SettingPool(expected.Inputs == 1, qubits, options);
        model = options.Repeats is null
            ? new LinearGate(expected)
            : new LinearRepeats(expected, new Design([.. pool.Outline, .. measured]));
        random = new SeededRandom(options.Seed, Purpose.Settings, measured.Length);
    }

    /// <summary>The gate or state without its errors.</summary>
    public ChoiFactor Ideal => model.Ideal;

    /// <summary>
    /// The rows in random order, so that drift does not fall on one kind, and the share of the variance that they
    /// leave.
    /// </summary>
    public (Measurement[] Rows, double VarianceLeft) Choose()
    {
        int wanted = options.Configurations;
        int[] unused = pool.Shuffled(measured, wanted, random);
        int room = MostEntries / model.Unknowns / pool.RowsEach;

        // Rows that are already measured stand in for the random ones, if they reach as far.
        double share = options.Repeats is null ? RandomShare : LadderShare;
        int standIns = measured.Any(row => 2 * row.Repeats >= (options.Repeats ?? 1)) ? measured.Length : 0;
        int fixedCount = Math.Max(wanted - (room / 2), (int)Math.Ceiling(share * wanted) - (standIns / pool.RowsEach));
        if (standIns == 0)
            fixedCount = Math.Max(fixedCount, pool.Rungs);
        InvalidInputException.ThrowIf(
            fixedCount > wanted,
            $"With {options.Repeats} repeats, the number of configurations must be at least {fixedCount}, but is "
                + $"{wanted}."
        );
        List<int> chosen = [.. unused.Take(fixedCount)];
        if (options.Repeats is not null)
            chosen.AddRange(
                new PauliTwins(Ideal.Kraus()[0]).Choose(
                    [.. measured, .. chosen.SelectMany(pool.Rows)],
                    unused[chosen.Count..],
                    pool,
                    most: (int)(TwinShare * (wanted - chosen.Count))
                )
            );
        int[] candidates = Candidates([.. unused.Except(chosen)], room);

        using var device = new CpuDevice(Environment.ProcessorCount);
        using var workspace = new Workspace(device);
        var knowledge = new Knowledge(workspace, model, measured);
        double before = knowledge.Variance();
        if (chosen.Count > 0)
            knowledge = new Knowledge(workspace, model, [.. measured, .. chosen.SelectMany(pool.Rows)]);

        var sensitivities = model.Sensitivities(workspace, [.. candidates.SelectMany(pool.Rows)]);
        DeviceMatrix Of(int candidate) => sensitivities.RowRange(candidate * pool.RowsEach, pool.RowsEach);
        var taken = new HashSet<int>();
        int picksPerRanking = 1 + (wanted / Rankings);
        while (chosen.Count < wanted)
        {
            double[] promise =
            [
                .. knowledge.Promise(sensitivities, random).Chunk(pool.RowsEach).Select(rows => rows.Sum()),
            ];
            var leaders = Enumerable
                .Range(0, candidates.Length)
                .Except(taken)
                .OrderByDescending(candidate => promise[candidate])
                .Take(Compared * picksPerRanking)
                .ToList();
            for (int pick = 0; pick < picksPerRanking && chosen.Count < wanted; pick++)
            {
                int best = random
                    .Distinct(Math.Min(Compared, leaders.Count), leaders.Count)
                    .Select(place => leaders[(int)place])
                    .MaxBy(candidate => knowledge.Gain(Of(candidate)));
                knowledge.Learn(Of(best));
                leaders.Remove(best);
                taken.Add(best);
                chosen.Add(candidates[best]);
            }
        }

        return (
            [.. random.Distinct(wanted, wanted).SelectMany(place => pool.Rows(chosen[(int)place]))],
            Math.Pow(knowledge.Variance() / before, RealisedGain)
        );
    }

    /// <summary>
    /// Where there is no room for all, half are random, and half have the darkest outcomes, which any error lights up.
    /// </summary>
    private int[] Candidates(int[] shuffled, int room)
    {
        if (shuffled.Length <= room)
            return shuffled;

        double[] darkness = pool.Darkness(model);
        return
        [
            .. shuffled[..(room / 2)],
            .. shuffled[(room / 2)..].OrderByDescending(setting => darkness[setting]).Take(room / 2),
        ];
    }
}
