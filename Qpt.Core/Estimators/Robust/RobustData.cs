namespace Qpt;

/// <summary>Data as the robust loss wants it: sorted frequencies, each with its number of trials.</summary>
/// <remarks>
/// An expectation v becomes the frequency (1 + v)/2. Counts at an unknown rate become rare successes in very many
/// trials, which is the Poisson law. Rows without shots get one nominal trial, and a precision that is fitted freely.
/// </remarks>
internal sealed class RobustData
{
    /// <summary>With this many trials for each count, the binomial variance is the Poisson one to 0.1%.</summary>
    private const double TrialsPerCount = 1000;

    /// <summary>Data without shots is taken to be no better than six decimals.</summary>
    private const double FinestTrials = 1e10;

    /// <summary>Outliers are modelled as flat over twice the physical range.</summary>
    private const double OutlierSpread = 2;

    public RobustData(TomographyData data, Design design, bool isLossy)
    {
        (Design, IsLossy, FitsRate, Backgrounds) = (design, isLossy, data.ValuesAreCounts, design.Backgrounds());
        (Unit, Shift, Gain) = data.ValuesAreExpectations ? (2, 0.5, 0.5) : (1.0, 0.0, 1.0);
        if (FitsRate)
        {
            // Capping at a high quantile keeps wild counts out of the first guess of the rate.
            double[] positive = [.. data.Rows.Select(row => row.Value).Where(count => count > 0).Order()];
            double high = positive[positive.Length * 8 / 10], rate = data.Rows.Average(row => Math.Clamp(row.Value, 0, 2 * high)) / Backgrounds.Average();
            (Unit, Gain) = (TrialsPerCount * rate, 1 / TrialsPerCount);
        }

        Values = design.Sort(row => (data.Rows[row].Value / Unit) + Shift);
        Shots = design.Sort(row => FitsRate ? Unit : data.Rows[row].Shots ?? 1);
        MedianShots = Shots.Order().ElementAt(Shots.Length / 2);
        HasShotNoise = FitsRate || data.HasShots;
        Typical = Shift > 0 ? Shift : Gain * Backgrounds.Average();
    }

    public Design Design { get; }

    public double[] Values { get; }

    public double[] Shots { get; }

    public double[] Backgrounds { get; }

    /// <summary>A row's value in the input is Unit·(frequency − Shift).</summary>
    public double Unit { get; }

    public double Shift { get; }

    /// <summary>The frequency for each unit of the channel's prediction; with an unknown rate, a first guess of it.</summary>
    public double Gain { get; }

    /// <summary>The size of an ordinary frequency.</summary>
    public double Typical { get; }

    public double MedianShots { get; }

    /// <summary>Whether the noise is known to be at least that of counting.</summary>
    public bool HasShotNoise { get; }

    public bool FitsRate { get; }

    /// <summary>Whether the factor has a last, unobserved column, which holds what is lost.</summary>
    public bool IsLossy { get; }

    public int Count => Values.Length;

    public int HiddenColumns => IsLossy ? 1 : 0;

    public double LargestPrecision => HasShotNoise ? 1 : FinestTrials;

    public double OutlierDensity => 1 / (OutlierSpread * (FitsRate ? Gain : 1));

    /// <summary>The unknowns of a fit: its Kraus operators, its depolarising weight, and its rate or its losses.</summary>
    public int Unknowns(int rank) =>
        Coverage.Unknowns(Design, rank) + (rank < Design.Order ? 1 : 0) + (IsLossy ? Design.Inputs * Design.Inputs : FitsRate ? 1 : 0);

    /// <summary>About how many distinct settings a fit takes as clean. Only these can identify its unknowns.</summary>
    public double CleanSettings(RobustFit fit) => Design.DistinctRows * (1 - Math.Pow(fit.Outliers / Count, Count / (double)Design.DistinctRows));

    /// <summary>The variance of one trial at a typical frequency, under this floor.</summary>
    public double TypicalVariance(double floor) => (Typical + floor) * (1 - Typical + floor) / (1 + (2 * floor));

    /// <summary>Noise of about the given size relative to a typical frequency, nearly the same on every row.</summary>
    public NoiseModel Blurred(double relativeNoise, double floor, double share)
    {
        double offset = floor * Typical;
        return new(Math.Min(LargestPrecision, TypicalVariance(offset) / Math.Pow(relativeNoise * Typical, 2) / MedianShots), offset, share);
    }
}
