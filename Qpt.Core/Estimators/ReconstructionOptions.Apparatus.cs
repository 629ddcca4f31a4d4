using MathNet.Numerics;

namespace Qpt;

/// <content>When the apparatus is fitted, and what that and repeats ask of the data.</content>
public sealed partial record ReconstructionOptions
{
    /// <summary>
    /// A calibration that cannot join the fit still gives known errors, as it does for the quick fit.
    /// </summary>
    internal bool FitsApparatus(TomographyData data) =>
        Apparatus is { } kind ? kind == ApparatusKind.Fitted
        : Spam is null ? data.Depths.Length > 1 && !data.HasOwnSettings
        : Spam.Source is { } idle
            && (data.HasRepeats || data.HasThreeLevels || DrawCount(data) > 0)
            && (Obstacle(data) ?? Mismatch(data, idle)) is null;

    private static string? Mismatch(TomographyData data, TomographyData idle) =>
        data.HasOwnSettings || idle.HasOwnSettings
            ? "the usual states and bases, since the lab's own are a known apparatus"
        : (data.Qubits, data.HasShots, data.ValuesAreExpectations, data.HasThreeLevels)
            != (idle.Qubits, idle.HasShots, idle.ValuesAreExpectations, idle.HasThreeLevels)
        || (!data.HasShots && data.Rows[0].StandardError > 0 != idle.Rows[0].StandardError > 0)
            ? "a calibration of the same size and kind as the data"
        : null;

    /// <summary>What the fit of a transfer matrix would need, if it cannot be made.</summary>
    internal string? Obstacle(TomographyData data) =>
        Estimator != Estimator.Robust ? "the robust estimator"
        : data.Scheme != Scheme.Process ? "the process scheme"
        : data.Qubits > Limits.RepeatedQubits ? $"a gate of up to {Limits.RepeatedQubits} qubits"
        : Lossy ? "a gate that is not lossy"
        : data.ValuesAreCounts ? "shots or frequencies, not counts at an unknown rate"
        : data.Rows.Any(row => row.Outcome.Sites is null || row.Preparation?.Sites is null)
            ? "settings that are products on the qubits"
        : null;

    private void ValidateApparatus(TomographyData data)
    {
        Require(Apparatus is not { } kind || Enum.IsDefined(kind), $"{Apparatus} is not a kind of apparatus.");
        Require(
            Spam is null
                || Apparatus is null or ApparatusKind.Known
                || (Apparatus == ApparatusKind.Fitted && Spam.Source is not null),
            $"Preparation and readout errors were given, so the apparatus cannot be "
                + $"{EnumNames.Of(Apparatus ?? default)}."
        );

        // With repeats, a calibration that fell back to known errors would make the model worse than none.
        bool mustFit =
            Apparatus == ApparatusKind.Fitted || (Apparatus is null && data.HasRepeats && Spam?.Source is not null);
        if (mustFit && (Obstacle(data) ?? Mismatch(data, Spam?.Source ?? data)) is { } need)
            throw new InvalidInputException($"Fitting the apparatus needs {need}.");
        if (!data.HasRepeats)
            return;

        string file = data.Path is null ? "" : $"{data.Path}: ";
        Require(Obstacle(data) is null, $"{file}Data with repeats needs {Obstacle(data)}.");
        long factor = data.Depths.Aggregate(0L, (common, depth) => Euclid.GreatestCommonDivisor(common, depth));
        Require(factor > 0, $"{file}Every row has 0 repeats, so there is no gate to fit. Give this as a calibration.");
        Require(
            factor == 1,
            $"{file}Every number of repeats is a multiple of {factor}, so the data cannot tell the gate from others "
                + $"with the same power {factor}. Add circuits with 1 repeat, or divide the repeats to fit that power."
        );
    }
}
