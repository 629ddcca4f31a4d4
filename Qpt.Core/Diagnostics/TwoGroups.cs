using MathNet.Numerics.Distributions;
using Qpt.Estimators;
using Qpt.Likelihoods;
using Qpt.Results;

namespace Qpt.Diagnostics;

/// <summary>Notices circuits that fall into a good and a mildly bad group, of which the fit gives a blend.</summary>
/// <remarks>
/// Each circuit's residual has one part along its own contrast. Noise makes that part no larger than the others, and
/// one gate cannot move it in some circuits only. So two groups of lost contrast are tested against one, by the ratio
/// of their likelihoods.
/// </remarks>
internal static class TwoGroups
{
    /// <summary>The fit takes up part of the noise. Where it leaves less than this, the rest is no yardstick.</summary>
    private const double LeastOthers = 0.4;

    /// <summary>The log-likelihood that two groups must gain. One group gives over 3 about once in 200 runs.</summary>
    private const double Decisive = 4;

    /// <summary>A circuit that is within this χ² of pure noise has no contrast to lose.</summary>
    private const double LeastSignal = 400;

    /// <summary>A circuit that has lost or gained more than this share of its contrast is grossly bad.</summary>
    private const double MostLost = 0.2;

    /// <summary>So is one whose other residuals have this many times the variance that they should.</summary>
    private const double MostMisfit = 5;

    /// <summary>A few stray circuits make no group, so this share may have lost anything.</summary>
    private const double Strays = 0.03;

    private const int FewestCircuits = 10;

    /// <summary>The blend lies at one of so many steps from the good group to the bad.</summary>
    private const int Steps = 10;

    /// <summary>What the bad group may have lost beyond the good one, and its share of the circuits.</summary>
    private static readonly double[] Gaps = [0.02, 0.03, 0.045, 0.07, 0.1, 0.15];
    private static readonly double[] Shares = [0.15, 0.3, 0.5, 0.7];

    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        if (fit is not { Posterior: not null, Noise: { } noise, Data: { HasRepeats: false, HasThreeLevels: false } })
            return [];
        Contrast[] circuits = fit.Data.Qubits > 1 ? Contrasts(fit, noise) : [];
        if (circuits.Length < FewestCircuits)
            return [];

        double variance = Math.Max(LeastOthers, circuits.Average(circuit => circuit.Others));
        double[] Densities(double lost) =>
            Array.ConvertAll(circuits, circuit => Normal.PDF(lost, Math.Sqrt(variance / circuit.Signal), circuit.Lost));
        var (one, two, bestGap) = (double.NegativeInfinity, double.NegativeInfinity, 0.0);
        foreach (double gap in Gaps)
        {
            for (int step = 0; step <= Steps; step++)
            {
                var (good, bad) = (Densities(-gap * step / Steps), Densities(gap - (gap * step / Steps)));
                one = Math.Max(one, Math.Max(LogLikelihood(good, bad, share: 0), LogLikelihood(good, bad, share: 1)));
                double mixed = Shares.Max(share => LogLikelihood(good, bad, share));
                if (mixed > two)
                    (two, bestGap) = (mixed, gap);
            }
        }

        string message = Messages.Invariant(
            $"The circuits seem to fall into two groups, of which one has about {100 * bestGap:G2}% less contrast. The "
                + $"result is a blend, and its interval leaves that out. Look for what the weaker circuits share."
        );
        var weaker = circuits.Where(circuit => circuit.Lost > 0).SelectMany(circuit => circuit.Rows);
        return two - one > Decisive ? [new Diagnosis(Codes.TwoGroups, message, weaker)] : [];
    }

    private static double LogLikelihood(double[] good, double[] bad, double share)
    {
        double sum = 0;
        for (int circuit = 0; circuit < good.Length; circuit++)
            sum += Math.Log(((1 - Strays) * double.Lerp(good[circuit], bad[circuit], share)) + (Strays / 2 / MostLost));
        return sum;
    }

    /// <summary>Grossly bad circuits are left out, and mildly bad ones are not.</summary>
    private static Contrast[] Contrasts(Fit fit, NoiseModel noise)
    {
        var residuals = new Residuals(fit, noise);
        double flat = 1.0 / (1 << fit.Data.Qubits);
        Contrast Of(int[] rows)
        {
            double[] fading = Array.ConvertAll(rows, row => (flat - fit.Predictions[row]) / residuals.Deviations[row]);
            double signal = Matrices.Dot(fading, fading);
            double lost = Matrices.Dot(fading, Array.ConvertAll(rows, row => residuals.Values[row])) / signal;
            return new(rows, signal, lost, (residuals.Squares(rows) - (lost * lost * signal)) / (rows.Length - 2));
        }

        return Array.FindAll(
            Array.ConvertAll(fit.Data.WholeCircuits, circuit => Of(circuit.Rows)),
            each => each.Signal > LeastSignal && Math.Abs(each.Lost) < MostLost && each.Others < MostMisfit
        );
    }

    /// <summary>A circuit's χ² from pure noise, the share of it that is lost, and its other residuals' χ².</summary>
    private sealed record Contrast(int[] Rows, double Signal, double Lost, double Others);
}
