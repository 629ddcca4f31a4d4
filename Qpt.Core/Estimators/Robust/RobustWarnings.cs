using static System.FormattableString;

namespace Qpt;

/// <summary>The reasons to doubt a robust fit.</summary>
internal static class RobustWarnings
{
    /// <summary>Hardware commonly scatters up to 2.6 times as much as shot noise.</summary>
    private const double LargestNoiseScale = 3;

    /// <summary>With few rows, recovery starts to fail at about this share.</summary>
    private const double LargestShare = 0.27;

    /// <summary>With fewer clean rows for each unknown, a fit can bend to whatever it is given.</summary>
    private const double FewestRowsPerUnknown = 2;

    /// <summary>Without shots, a scatter of this share of a typical value is taken as a model that does not fit.</summary>
    private const double LargestRelativeNoise = 0.25;

    /// <summary>Several corruptions below this may be the gate's own noise, on rows that a pure gate never reaches.</summary>
    private const double Slight = 0.1;

    /// <summary>A gain in log-likelihood of five standard errors, for one unknown.</summary>
    private const double SignificantGain = 12.5;

    /// <summary>Warns if a free overall efficiency explains the data clearly better.</summary>
    public static IEnumerable<string> Losses(RobustFit fit, RobustFit? withEfficiency) =>
        withEfficiency is { } free && fit.Loss - free.Loss > SignificantGain && Math.Abs(free.LogRate) > 0.005
            ? [Invariant($"The values are about {100 * Math.Exp(free.LogRate):F0}% of what they should add up to, which biases the fidelity. Fit a lossy gate, or give the counts without shots so that the rate is fitted.")]
            : [];

    /// <param name="data">The rows.</param>
    /// <param name="choice">The fit and its rivals.</param>
    /// <param name="ladder">Knows which ranks fit in memory.</param>
    /// <param name="corruptions">Those of the flagged rows, as shares of the physical range.</param>
    public static IEnumerable<string> For(RobustData data, RobustChoice choice, RankLadder ladder, double[] corruptions)
    {
        var (fit, design) = (choice.Best, data.Design);
        var map = fit.Observed(data).Map;
        int rank = fit.Rank(data), next = RankLadder.Above(rank);
        double clean = data.CleanSettings(fit), scale = 1 / Math.Sqrt(fit.Noise.Precision);
        string subject = design.Scheme == Scheme.State ? "state" : "channel";
        if (choice.Rival is { } rival)
            yield return Invariant($"Restarts disagree: another {subject}, with a fidelity of only {rival.Observed(data).Map.Fidelity(map):F2} to this one, fits about as well. Measure more settings.");

        // Noise that rank one cannot describe shows as a depolarising weight, as scatter, as slight outliers, or as a gain from the next rank.
        bool isNoisy = map.Purity < 0.97 || (data.HasShotNoise && scale > 1.6)
            || corruptions.Count(size => Math.Abs(size) < Slight) >= Math.Max(2, 0.2 * corruptions.Length)
            || (choice.Above is { } above && fit.Loss - above.Loss > 0.6 * (data.Unknowns(next) - data.Unknowns(rank)));
        bool isNearlyComplete = clean > 0.8 * Coverage.Unknowns(design, design.Order);
        if (clean < FewestRowsPerUnknown * data.Unknowns(rank) && !isNearlyComplete)
            yield return Invariant($"There are too few rows to identify the {subject}: {clean:F0} clean settings for {data.Unknowns(rank)} unknowns at rank {rank}. Measure more settings.");
        else if (isNoisy && next <= design.Order && clean < 1.5 * data.Unknowns(next) && clean < Coverage.Unknowns(design, design.Order) + 1)
            yield return Invariant($"The {subject} is noisy, and {clean:F0} clean settings are too few to test a rank above {rank}, so the fidelity may be too high. Measure more settings.");
        if (next <= design.Order && !ladder.FitsInMemory(next))
            yield return $"A rank above {rank} does not fit in memory, and was not tried.";

        double scatter = Math.Sqrt(data.TypicalVariance(fit.Noise.Floor) / (fit.Noise.Precision * data.MedianShots));
        double shotNoise = Math.Sqrt(data.TypicalVariance(0) / data.MedianShots);
        if (data.HasShotNoise && scatter > LargestNoiseScale * shotNoise)
            yield return Invariant($"The residuals are {scatter / shotNoise:F1} times shot noise. Drift, wrong labels, wrong shot counts, losses, or preparation and readout errors may be biasing the result.");
        else if (!data.HasShotNoise && scatter > LargestRelativeNoise * data.Typical)
            yield return Invariant($"The residuals are {scatter / data.Typical:P0} of a typical value, so the model describes the data poorly. Check the labels and the normalisation.");

        if (fit.Outliers > LargestShare * data.Count)
            yield return Invariant($"{100 * fit.Outliers / data.Count:F0}% of the rows look corrupted, which is too many for the fit to be trusted.");
        if (map.Purity * map.Order < 1.5 && map.Order > 2)
            yield return $"The result is close to the fully depolarising {subject}, which is also what data with no signal gives. Check the labels.";
        if (data.IsLossy && data.FitsRate)
            yield return "With an unknown rate, only relative losses can be seen. The success probability assumes that the best input always succeeds.";
    }
}
