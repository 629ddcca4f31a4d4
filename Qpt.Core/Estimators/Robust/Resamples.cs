using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Qpt.Quantum;

namespace Qpt.Estimators.Robust;

/// <summary>
/// The channels refitted to resampled data. They give an interval for any target, which therefore never enters a fit.
/// </summary>
/// <param name="Draws">For each resample, the fit that it was drawn from and the fit that it gave.</param>
internal sealed record Resamples(IReadOnlyList<(ChoiFactor Source, ChoiFactor Refit)> Draws)
{
    /// <summary>A 95% interval, which always holds the estimate.</summary>
    /// <remarks>
    /// It is centred on the sources' mean fidelity less the refits' bias. Its variance is that of the refits' errors,
    /// plus the disagreement between the sources, which differ in rank.
    /// </remarks>
    public (double Low, double High) Interval(double estimate, ChoiFactor target)
    {
        var known = Draws
            .Select(draw => draw.Source)
            .Distinct()
            .ToDictionary(source => source, source => source.Fidelity(target));
        double[] errors = [.. Draws.Select(draw => draw.Refit.Fidelity(target) - known[draw.Source])];
        double bias = errors.Mean();
        double centre = known.Values.Mean() - bias;
        double reach =
            StudentT.InvCDF(0, 1, errors.Length - 1, 0.975)
            * Math.Sqrt(errors.Variance() + known.Values.PopulationVariance());
        return (Math.Clamp(centre - reach, 0, estimate), Math.Clamp(centre + reach, estimate, 1));
    }
}
