using MathNet.Numerics.Distributions;
using Qpt.Estimators;
using Qpt.Results;

namespace Qpt.Diagnostics;

/// <summary>Notices circuits that fall into a good and a mildly bad group, of which the fit gives a blend.</summary>
/// <remarks>
/// Each circuit's residual has one part along its own contrast. Noise makes that part no larger than the others, and
/// one gate cannot move it in some circuits only. Grossly bad circuits are left out, and mildly bad ones are not.
/// </remarks>
internal static class TwoGroups
{
    /// <summary>The fit takes up part of the noise. Where it leaves less than this, the rest is no yardstick.</summary>
    private const double LeastOthers = 0.4;

    /// <summary>The contrast must scatter this many times as much as the rest, in variance.</summary>
    private const double LeastExcess = 2;

    /// <summary>A circuit that is within this χ² of pure noise has no contrast to lose.</summary>
    private const double LeastSignal = 400;

    /// <summary>A circuit that has lost or gained more than this share of its contrast is grossly bad.</summary>
    private const double MostLost = 0.2;

    /// <summary>So is one whose other residuals have this many times the variance that they should.</summary>
    private const double MostMisfit = 5;

    private const int FewestCircuits = 10;

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (
            fit
            is not
            {
                Posterior: not null,
                Noise: { } noise,
                Data: { HasRepeats: false, HasThreeLevels: false, Qubits: > 1 } data
            }
        )
            yield break;
        var residuals = new Residuals(fit, noise);
        double flat = 1.0 / (1 << data.Qubits);
        var circuits = (
            from circuit in data.WholeCircuits
            let fading = Array.ConvertAll(circuit.Rows, row =>
                (flat - fit.Predictions[row]) / residuals.Deviations[row]
            )
            let signal = Matrices.Dot(fading, fading)
            let lost = Matrices.Dot(fading, Array.ConvertAll(circuit.Rows, row => residuals.Values[row])) / signal
            let rest = (residuals.Squares(circuit.Rows) - (lost * lost * signal)) / (circuit.Rows.Length - 2)
            where signal > LeastSignal && Math.Abs(lost) < MostLost && rest < MostMisfit
            select (circuit.Rows, Lost: lost, Along: lost * lost * signal, Others: rest)
        ).ToArray();
        if (circuits.Length < FewestCircuits)
            yield break;

        // A few stray circuits make no group, so the worst are left out, and the mean of what is left is allowed for.
        double kept = 1 - ((double)BadEvents.Fewest / circuits.Length);
        double usual = ChiSquared.CDF(3, ChiSquared.InvCDF(1, kept)) / kept;
        double along =
            circuits.Select(circuit => circuit.Along).OrderDescending().Skip(BadEvents.Fewest).Average() / usual;
        double excess = along / Math.Max(LeastOthers, circuits.Average(circuit => circuit.Others));
        int others = circuits.Length * ((1 << data.Qubits) - 2);
        if (excess > LeastExcess && 1 - FisherSnedecor.CDF(circuits.Length, others, excess) < BadEvents.FalseAlarm)
            yield return new Diagnosis(
                Codes.TwoGroups,
                Messages.Invariant(
                    $"The circuits seem to fall into two groups, a good and a mildly bad one: their contrast "
                        + $"scatters {Math.Sqrt(excess):F1} times as much as noise would make it. The result is a "
                        + $"blend, and its interval leaves that out. Look for what the weaker circuits share."
                ),
                circuits.Where(circuit => circuit.Lost > 0).SelectMany(circuit => circuit.Rows)
            );
    }
}
