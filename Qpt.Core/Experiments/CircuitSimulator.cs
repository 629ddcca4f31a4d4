namespace Qpt.Experiments;

/// <summary>Draws the counts of whole circuits, some of which have a fault.</summary>
internal sealed class CircuitSimulator(SimulationOptions options, int qubits, int levels)
{
    private readonly int outcomes = (int)Math.Pow(levels, qubits);
    private readonly SeededRandom shots = new(options.Seed, Purpose.Shots);
    private readonly SeededRandom faults = new(options.Seed, Purpose.Corruption);

    /// <summary>
    /// The frequency of each row, and how far a fault moved its mean. Each circuit's rows stand together.
    /// </summary>
    public (double[] Values, double[] Corruption) Run(double[] expected)
    {
        double[][] clean = [.. expected.Select(mean => Math.Max(0, mean)).Chunk(outcomes)];
        double[][] seen = [.. clean];
        foreach (long circuit in faults.Distinct(options.CountCorrupted(clean.Length), clean.Length))
            seen[circuit] = Spoil(clean, (int)circuit);
        return (
            [.. seen.SelectMany(Observe)],
            [.. seen.Zip(clean).SelectMany(pair => pair.First.Zip(pair.Second, (bad, good) => bad - good))]
        );
    }

    private double[] Spoil(double[][] clean, int circuit)
    {
        double[] means = clean[circuit];
        switch (options.Fault)
        {
            case CircuitFault.Mislabelled:
                return clean[(circuit + 1 + faults.Below(clean.Length - 1)) % clean.Length];
            case CircuitFault.Stuck:
                int unit = (int)Math.Pow(levels, faults.Below(qubits));
                double Stuck(int outcome) => Enumerable.Range(0, levels).Sum(digit => means[outcome + (digit * unit)]);
                return [.. means.Select((_, outcome) => outcome / unit % levels == 0 ? Stuck(outcome) : 0)];
            default:
                double[] anywhere = Array.ConvertAll(means, _ => -Math.Log(1 - faults.Uniform()));
                double scale = means.Sum() / anywhere.Sum();
                return [.. means.Zip(anywhere, (mean, stray) => ((2 * mean) + (scale * stray)) / 3)];
        }
    }

    /// <summary>
    /// A multinomial draw, as each outcome's binomial share of the shots that are left. Those that stay left are lost.
    /// </summary>
    private double[] Observe(double[] means)
    {
        if (options.Shots is not { } total)
            return means;
        double left = total;
        double chanceLeft = 1;
        return Array.ConvertAll(means, mean =>
        {
            double count = mean > chanceLeft - 1e-12 ? left : shots.Binomial(left, mean / chanceLeft);
            left -= count;
            chanceLeft -= mean;
            return count / total;
        });
    }
}
