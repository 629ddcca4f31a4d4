using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>
/// Tests whether lost probability, or else a lopsided readout, explains the data far better than a fit that keeps the
/// trace.
/// </summary>
/// <remarks>
/// Both make values add up wrongly, and a robust fit would write the telling rows off. Each is tried as a refit from
/// the quick fit, and judged by its gain in penalised log-likelihood.
/// </remarks>
internal sealed class LossCheck(Fit fit, Evidence evidence, IRefitter refitter)
{
    /// <summary>
    /// A gain counts if it is this many of its own standard deviations above what its unknowns gain by chance.
    /// </summary>
    private const double Deviations = 4;

    /// <summary>It must also clear this much more, since few unknowns gain with a long tail.</summary>
    private const double Margin = 4;

    private const int RowsPerUnknown = 2;

    /// <summary>A lead in log-likelihood that settles which of two explanations is right.</summary>
    private const double Decisive = 9;

    /// <summary>
    /// With clean settings for this share of all the unknowns, the quick fit could have found any error that keeps the
    /// trace.
    /// </summary>
    private const double NearlyComplete = 0.8;

    private const int MostSampledQubits = 4;

    /// <summary>
    /// A fit of too low a rank can gain from an efficiency a few percent above 1, so only more than this is a wrong
    /// scale.
    /// </summary>
    private const double SmallestExcess = 0.08;

    /// <summary>A loss below this hardly moves a fidelity.</summary>
    private const double SmallestLoss = 0.005;

    /// <summary>A quick fit with this share of outliers may be no start for a lossy one.</summary>
    private const double WreckedShare = 0.25;

    /// <summary>Nor may one that scatters by this share of a typical value.</summary>
    private const double WreckedScatter = 0.25;

    public Cause? Run()
    {
        var (data, design) = (fit.Data, fit.Design);
        bool canShowLoss =
            !fit.Problem.Options.Lossy
            && !data.ValuesAreExpectations
            && !(data.Scheme == Scheme.State && data.ValuesAreCounts)
            && data.WholeCircuits.Length * design.Outputs < data.Rows.Count;

        // With no settings to spare, any further unknown would gain.
        if (!canShowLoss || design.DistinctRows < RowsPerUnknown * fit.Problem.Unknowns(1))
            return null;

        var withLoss = FitLoss();
        double gain = withLoss.GainOver(fit);
        int unknowns = design.Inputs * design.Inputs;
        var (efficiency, evenGain) = data.ValuesAreCounts ? (1, 0) : refitter.WithEfficiency(fit);
        if (efficiency > 1 + SmallestExcess && IsSignificant(evenGain, 1) && evenGain > gain)
            return new Cause(DescribeExcess(efficiency)) { LeavesNoAnswer = true };

        // A slight excess is no loss, but where it cannot be a rank too low, it may be the readout.
        bool isRescaled = IsSignificant(evenGain, 1) && Math.Abs(1 - efficiency) > SmallestLoss;
        bool seemsLossy = IsSignificant(gain, unknowns) || (isRescaled && efficiency < 1);
        bool isNearlyComplete = design.DistinctRows > NearlyComplete * design.Unknowns(design.Order);
        if (isNearlyComplete ? !seemsLossy && !isRescaled : !seemsLossy || AreSmallErrorsEnough(withLoss))
            return null;

        // Each explanation is charged one unit for each of its unknowns.
        double lead = Math.Max(gain - unknowns, evenGain - 1);
        if (
            LopsidedReadout.Find(fit, refitter) is var (readout, readoutGain)
            && readoutGain - data.Qubits > lead - Decisive
        )
            return new Cause(readout);
        return seemsLossy && DescribeLoss(withLoss) is { } loss ? new Cause(loss) { WithLoss = withLoss } : null;
    }

    private static bool IsSignificant(double gain, int unknowns) =>
        gain > (unknowns / 2.0) + (Deviations * Math.Sqrt(unknowns / 2.0)) + Margin;

    private static Diagnosis DescribeExcess(double efficiency) =>
        new(
            Codes.Scale,
            Invariant(
                $"The values are about {100 * efficiency:F0}% of what their shots allow. "
                    + $"Check the shots, or subtract the background."
            )
        );

    private Fit FitLoss()
    {
        var lossy = fit.Problem.Options with { Lossy = true };
        var refit = refitter.Under(fit, lossy);
        var (noise, data) = (evidence.Score.Noise, fit.Problem.Frequencies);
        if (noise.Share < WreckedShare && noise.Scatter(data) < WreckedScatter * data.Typical)
            return refit;

        // A large loss leads the quick fit to a wrong gate, from which no descent finds the right one.
        var fresh = refitter.Afresh(fit.Problem.With(lossy));
        return fresh.GainOver(refit) > 0 ? fresh : refit;
    }

    /// <summary>
    /// Few settings cannot test a higher rank, and then dephasing also looks like loss. Draws of the two posteriors
    /// tell them apart.
    /// </summary>
    /// <remarks>
    /// Draws of a model that is right miss the data by as much as the truth does, however many unknowns it has.
    /// </remarks>
    private bool AreSmallErrorsEnough(Fit withLoss)
    {
        // The difference scatters by about the root of the number of unknowns that the loss adds.
        var noise = withLoss.Noise ?? evidence.Score.Noise;
        return fit.Data.Qubits <= MostSampledQubits
            && refitter.MisfitOfDraws(fit, noise) - refitter.MisfitOfDraws(withLoss, noise)
                < Decisive + fit.Design.Inputs;
    }

    private Diagnosis? DescribeLoss(Fit withLoss)
    {
        var map = withLoss.Factor;
        var (survivals, vectors) = map.Survivals(withLoss.SuccessProbability);
        double worst = 1 - survivals[^1];
        if (worst < SmallestLoss)
            return null;

        int level = Enumerable.Range(0, map.Inputs).MaxBy(k => vectors[k, map.Inputs - 1].Magnitude);
        string input =
            vectors[level, map.Inputs - 1].Magnitude > 0.9
                ? $"The input |{level.ToString($"B{fit.Data.Qubits}", CultureInfo.InvariantCulture)}>"
                : "One input";

        // The worst loss is the mean one if all inputs lose alike, and d times that if only one does.
        bool isEven = worst <= (1 - withLoss.SuccessProbability + SmallestLoss) * (1 + map.Inputs) / 2;
        string finding = isEven
            ? Invariant(
                $"The values are about {100 * withLoss.SuccessProbability:F0}% of what they should add "
                    + $"up to, as from post-selection or a detector's efficiency."
            )
            : Invariant($"{input} loses about {100 * worst:F0}% of its probability, as from leakage.");
        string remedy =
            fit.Data.Scheme == Scheme.State
                ? "Give the counts without shots, so that the rate is fitted."
                : Invariant(
                    $"With the loss counted, the fidelity to any gate is at most about "
                        + $"{withLoss.SuccessProbability * map.Spectrum()[0]:F3}. Fit a lossy gate (--lossy), or give "
                        + $"the counts without shots if the loss is the detector's."
                );
        return new Diagnosis(Codes.Loss, $"{finding} {remedy}", fit.Flagged.Except(withLoss.Flagged));
    }
}
