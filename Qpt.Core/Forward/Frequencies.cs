namespace Qpt.Forward;

/// <summary>Data of any scheme in one form: sorted frequencies, each with its number of trials.</summary>
/// <remarks>
/// An expectation v becomes the frequency (1 + v)/2. Counts at an unknown rate become rare successes in very many
/// trials, which is the Poisson law. Rows without shots get one nominal trial, and a precision that is fitted freely.
/// </remarks>
internal sealed class Frequencies
{
    /// <summary>With this many trials for each count, the binomial variance is the Poisson one to 0.1%.</summary>
    private const double TrialsPerCount = 1000;

    /// <summary>Under this floor a row's variance hardly depends on its mean.</summary>
    private const double GaussianFloor = 4;

    /// <summary>
    /// A stated error within this factor of shot noise is shot noise, whose law says more than its size.
    /// </summary>
    private const double StatedMargin = 1.05;

    public Frequencies(TomographyData data, Design design)
    {
        Design = design;
        Backgrounds = design.Backgrounds();
        HasUnknownRate = data.ValuesAreCounts;
        HasShotNoise = HasUnknownRate || data.HasShots || data.Rows[0].StandardError > 0;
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
        Floors = new double[Count];
        for (int row = 0; row < Count; row++)
            UseStatedError(row, data.Rows[design.InputRow[row]].StandardError / Unit, data.HasShots || HasUnknownRate);

        // A floor raises a row's variance as fewer trials would.
        MedianShots = Shots.Zip(Floors, (shots, floor) => shots / (1 + (2 * floor))).Order().ElementAt(Count / 2);
        Typical = data.ValuesAreExpectations ? Shift : Gain * Backgrounds.Average();
    }

    public Design Design { get; }

    public double[] Values { get; }

    public double[] Shots { get; }

    /// <summary>Each row's own floor of noise, which is zero unless it states its error.</summary>
    public double[] Floors { get; }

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

    private void UseStatedError(int row, double? error, bool hasCounts)
    {
        double value = Math.Clamp(Values[row], 0, 1);
        double shotNoise = hasCounts
            ? Math.Sqrt((value * (1 - value)) + (0.5 / Shots[row])) / Math.Sqrt(Shots[row])
            : 0;
        if (error is not { } stated || stated <= StatedMargin * shotNoise)
            return;
        double floor = GaussianFloor * Range;
        Floors[row] = floor;
        Shots[row] = (value + floor) * (1 - value + floor) / ((1 + (2 * floor)) * stated * stated);
    }
}
