using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>Notices repeats that jump so far that the shorter circuits cannot count the turns of the longer.</summary>
internal static class DepthGap
{
    /// <summary>A phase that is uncertain by more than this, in radians, may be taken for another turn's.</summary>
    private const double LargestDoubt = 1;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (!fit.Data.HasRepeats || fit.Noise is not { } noise)
            yield break;

        // A circuit tells the Order phases about as much as its trials times the square of its repeats.
        var (design, units) = (fit.Design, fit.Problem.Frequencies);
        var depths = Enumerable
            .Range(0, design.Count)
            .GroupBy(row => design.RepeatsOfRow[row])
            .Where(depth => depth.Key > 0);
        (double Information, int Repeats) known = (0, 0);
        foreach (var depth in depths.OrderBy(depth => depth.Key))
        {
            if (
                known.Repeats > 0
                && depth.Key * Math.Sqrt(design.Order / known.Information) > LargestDoubt
                && depth.Key > 4 * known.Repeats
            )
            {
                yield return new Diagnosis(
                    Codes.TooFewSettings,
                    $"The repeats jump from {known.Repeats} to {depth.Key}, so a phase may be wrong by whole turns, "
                        + $"which the interval does not allow for. Add circuits in between, each up to four times as "
                        + $"long as the last."
                );
                yield break;
            }

            double trials = noise.Precision * depth.Sum(row => units.Shots[row]) / design.Outputs;
            known = (known.Information + (trials * depth.Key * depth.Key), depth.Key);
        }
    }
}
