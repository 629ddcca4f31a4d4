namespace Qpt;

/// <summary>The channels refitted to resampled data. They give an interval for any target, which therefore never enters a fit.</summary>
internal sealed record Resamples(IReadOnlyList<(ChoiFactor Truth, ChoiFactor Refit)> Draws)
{
    public (double Low, double High) Interval(ChoiFactor estimate, ChoiFactor target)
    {
        double centre = estimate.Fidelity(target);
        double[] errors = [.. Draws.Select(draw => draw.Refit.Fidelity(target) - draw.Truth.Fidelity(target))];
        double bias = errors.Average(), spread = Math.Sqrt(errors.Sum(error => Math.Pow(error - bias, 2)) / (errors.Length - 1));
        double reach = MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, errors.Length - 1, 0.975) * spread;
        return (Math.Max(0, centre - Math.Max(bias, 0) - reach), Math.Min(1, centre - Math.Min(bias, 0) + reach));
    }
}
