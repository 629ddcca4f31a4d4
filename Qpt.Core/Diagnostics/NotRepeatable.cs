using MathNet.Numerics.Distributions;
using Qpt.Estimators;
using Qpt.Results;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Notices circuits of different lengths that no one channel, repeated, explains.</summary>
internal static class NotRepeatable
{
    /// <summary>A depth whose residuals are less than this many times the others' in variance hardly matters.</summary>
    private const double LeastExcess = 1.5;

    private const int MostListed = 12;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (
            fit.Data.Depths.Length < 2
            || (FlaggedAtOneDepth(fit) ?? MisfitAtOneDepth(fit) ?? LeakGrowth.Finding(fit) ?? DecayShape.Finding(fit))
                is not { } finding
        )
            yield break;
        var depths = DepthFit.Of(fit);
        var listed = depths
            .OrderByDescending(depth => (depth.Flagged, depth.Misfit))
            .Take(MostListed)
            .OrderBy(depth => depth.Repeats);
        string Line(DepthFit depth) => Invariant($"{depth.Name}: {depth.Misfit:F1}, {depth.Flagged}/{depth.Circuits}");
        yield return new Diagnosis(
            Codes.NotRepeatable,
            $"No one gate explains all the depths: {finding}. Slow noise, heating, drift or leakage can do that. "
                + $"There is then no one fidelity, and the interval is too narrow. By repeats, the misfit and the "
                + $"flagged share are {string.Join("; ", listed.Select(Line))}."
        );
    }

    /// <summary>
    /// Bad circuits fall anywhere. If they gather at some depth, or from it on, it is the model that is bad.
    /// </summary>
    private static string? FlaggedAtOneDepth(Fit fit)
    {
        var events = new BadEvents(fit);
        int[] depths = Array.ConvertAll(events.All, rows => fit.Data.DepthGroup(rows[0]));
        int[] groups = [.. depths.Distinct().OrderDescending()];
        string? Gathered(string where, Func<int, bool> isThere)
        {
            var (hits, total) = (events.Bad.Count(place => isThere(depths[place])), depths.Count(isThere));
            return events.AreClustered(hits, total, tests: 2 * groups.Length)
                ? $"{hits} of the {total} circuits with {where} are flagged, and {events.Bad.Length - hits} of the "
                    + $"other {depths.Length - total}"
                : null;
        }

        return groups
            .Select(k =>
                Gathered(Repeats(fit, k), depth => depth == k) ?? Gathered($"{k} or more repeats", depth => depth >= k)
            )
            .FirstOrDefault(finding => finding is not null);
    }

    /// <summary>A group may be a whole octave of depths.</summary>
    private static string Repeats(Fit fit, int group)
    {
        int[] own = [.. fit.Data.Rows.Where((_, row) => fit.Data.DepthGroup(row) == group).Select(row => row.Repeats)];
        return own.Min() == own.Max() ? Count(own[0], "repeat") : $"{own.Min()} to {own.Max()} repeats";
    }

    private static string? MisfitAtOneDepth(Fit fit)
    {
        if (fit.Noise is not { } noise)
            return null;
        var (residuals, flagged) = (new Residuals(fit, noise), fit.Flagged.ToHashSet());
        var depths = residuals
            .Events.Where(rows => !rows.Any(flagged.Contains))
            .GroupBy(rows => fit.Data.DepthGroup(rows[0]))
            .Select(depth =>
                (Repeats: depth.Key, Squares: depth.Sum(residuals.Squares), Freedom: depth.Sum(residuals.Freedom))
            )
            .ToArray();
        var (squares, freedom) = (depths.Sum(depth => depth.Squares), depths.Sum(depth => depth.Freedom));

        // The fit bends to the depths that say most, so those may scatter less than their shots would.
        double least = fit.Problem.Frequencies.HasShotNoise ? noise.Precision : 0;
        foreach (var depth in depths.Where(depth => depth.Freedom < freedom && depth.Squares > depth.Freedom))
        {
            int others = freedom - depth.Freedom;
            double excess = depth.Squares / depth.Freedom / Math.Max(least, (squares - depth.Squares) / others);
            if (
                excess > LeastExcess
                && 1 - FisherSnedecor.CDF(depth.Freedom, others, excess) < BadEvents.FalseAlarm / depths.Length
            )
                return Invariant(
                    $"those with {Repeats(fit, depth.Repeats)} miss it by {Math.Sqrt(excess):F1} times as much as "
                        + $"the rest"
                );
        }

        return null;
    }
}
