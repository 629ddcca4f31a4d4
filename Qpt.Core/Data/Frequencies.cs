namespace Qpt.Data;

/// <summary>Data of any scheme in one form: sorted frequencies, each with its number of trials.</summary>
/// <remarks>
/// An expectation v becomes the frequency (1 + v)/2. Counts at an unknown rate become rare successes in very many
/// trials, which is the Poisson law. Rows without shots get one nominal trial, and a precision that is fitted freely.
/// </remarks>
internal sealed class Frequencies
{
    /// <summary>With this many trials for each count, the binomial variance is the Poisson one to 0.1%.</summary>
    private const double TrialsPerCount = 1000;

    public Frequencies(TomographyData data, Design design)
    {
        Design = design;
        Backgrounds = design.Backgrounds();
        HasUnknownRate = data.ValuesAreCounts;
        HasShotNoise = HasUnknownRate || data.HasShots;
        if (data.ValuesAreExpectations)
        {
            Unit = 2;
            Shift = 0.5;
            Gain = 0.5;
        }
        else if (HasUnknownRate)
        {
            Unit = TrialsPerCount * GuessRate(data, Backgrounds);
            Gain = 1 / TrialsPerCount;
        }

        Values = design.Sort(row => (data.Rows[row].Value / Unit) + Shift);
        Shots = design.Sort(row => HasUnknownRate ? Unit : data.Rows[row].Shots ?? 1);
        MedianShots = Shots.Order().ElementAt(Shots.Length / 2);
        Typical = data.ValuesAreExpectations ? Shift : Gain * Backgrounds.Average();
    }

    public Design Design { get; }

    public double[] Values { get; }

    public double[] Shots { get; }

    /// <summary>What the fully depolarising channel predicts for each row.</summary>
    public double[] Backgrounds { get; }

    /// <summary>A row's value in the input is Unit·(frequency − Shift).</summary>
    public double Unit { get; } = 1;

    public double Shift { get; }

    /// <summary>
    /// The frequency for each unit of the channel's prediction; with an unknown rate, a first guess of it.
    /// </summary>
    public double Gain { get; } = 1;

    /// <summary>The size of an ordinary frequency.</summary>
    public double Typical { get; }

    public double MedianShots { get; }

    /// <summary>Whether the noise is known to be at least that of counting.</summary>
    public bool HasShotNoise { get; }

    public bool HasUnknownRate { get; }

    public int Count => Values.Length;

    /// <summary>The frequency of an outcome that is certain.</summary>
    public double Range => HasUnknownRate ? Gain : 1;

    /// <summary>Sorted frequencies as the input would give them: in its order, and in its units.</summary>
    public double[] AsInput(double[] means) => Design.Unsort(Array.ConvertAll(means, mean => Unit * (mean - Shift)));

    /// <summary>Capping at twice a high quantile keeps wild counts out of the first guess.</summary>
    private static double GuessRate(TomographyData data, double[] backgrounds)
    {
        double[] positive = [.. data.Rows.Select(row => row.Value).Where(count => count > 0).Order()];
        double high = positive[positive.Length * 8 / 10];
        return data.Rows.Average(row => Math.Clamp(row.Value, 0, 2 * high)) / backgrounds.Average();
    }
}
