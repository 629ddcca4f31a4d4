namespace Qpt.Experiments;

/// <summary>The numbers of repeats that a plan takes turns with.</summary>
internal static class Ladder
{
    /// <summary>
    /// 0, 1, 1, 2, 4 and so on. Single gates count twice, since they find the gate and the errors that it undoes.
    /// </summary>
    public static int[] Rungs(int longest, Scheme scheme, int qubits)
    {
        InvalidInputException.ThrowIf(
            longest is < 1 or > Limits.Repeats,
            $"The repeats must lie between 1 and {Limits.Repeats}, but are {longest}."
        );
        InvalidInputException.ThrowIf(
            scheme != Scheme.Process || qubits > Limits.RepeatedQubits,
            $"Repeats are for the process scheme, on up to {Limits.RepeatedQubits} qubits."
        );
        var powers = Enumerable.Range(0, int.Log2(longest) + 1).Select(bit => 1 << bit);
        return [0, 1, .. powers.Append(longest).Distinct()];
    }

    /// <summary>
    /// Random settings from all six states or the paper's four. A rung's differ, until it has had them all.
    /// </summary>
    public static Measurement[] Draw(Scheme scheme, int qubits, PlanOptions options)
    {
        int[] rungs = Rungs(options.Repeats.GetValueOrDefault(), scheme, qubits);
        SamplingPlan.RequireSize(scheme, qubits);
        var pool = new SettingPool(isState: false, qubits, options with { Repeats = null });
        int most = Limits.Rows / pool.RowsEach;
        InvalidInputException.ThrowIf(
            options.Configurations < rungs.Length || options.Configurations > most,
            $"With {options.Repeats} repeats, the number of configurations must be between {rungs.Length} and "
                + $"{most}, but is {options.Configurations}."
        );

        var random = new SeededRandom(options.Seed, Purpose.Settings);
        var unused = rungs.Distinct().ToDictionary(repeats => repeats, _ => new Queue<long>());
        IEnumerable<Measurement> Next(int index)
        {
            int repeats = rungs[index % rungs.Length];
            if (unused[repeats].Count == 0)
                unused[repeats] = new(random.Distinct(Math.Min(pool.Count, options.Configurations), pool.Count));
            return pool.Rows((int)unused[repeats].Dequeue()).Select(row => row with { Repeats = repeats });
        }

        return [.. Enumerable.Range(0, options.Configurations).SelectMany(Next)];
    }
}
