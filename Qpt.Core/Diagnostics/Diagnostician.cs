using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>
/// Lists what is wrong, the likeliest cause first, and leaves out the symptoms of a cause that is known.
/// </summary>
internal static class Diagnostician
{
    /// <param name="fit">The result.</param>
    /// <param name="fatal">What is wrong with the data whatever the fit.</param>
    /// <param name="cause">What explains the data better than the fit's own model, if anything does.</param>
    public static Diagnosis[] Examine(Fit fit, Diagnosis[] fatal, Diagnosis? cause)
    {
        bool isFitExplained =
            cause is not null || fatal.Any(diagnosis => diagnosis.Code is Codes.Scale or Codes.WrongSpam);
        var patterns = isFitExplained && cause?.Code != Codes.MixedGates ? [] : Patterns(fit, cause is not null);
        Diagnosis[] drift = isFitExplained ? [] : [.. Drift.Of(fit, patterns.SelectMany(pattern => pattern.Rows))];

        // Bad rows of a known origin say nothing of the good ones. The other causes spoil the whole fit.
        return
        [
            .. CutShort.ByStop(fit),
            .. fatal,
            .. cause is null ? Array.Empty<Diagnosis>() : [cause],
            .. AssumedInputs.Of(fit),
            .. isFitExplained ? [] : HiddenLeakage.Of(fit).Concat(HeavyLeakage.Of(fit)),
            .. patterns,
            .. drift,
            .. isFitExplained ? [] : NotRepeatable.Of(fit),
            .. isFitExplained || drift.Length > 0 ? [] : TwoGroups.Of(fit),
            .. isFitExplained || fatal.Length > 0 ? [] : TooLittleData(fit),
            .. isFitExplained ? [] : ExcessNoise.Of(fit).Concat(NoSignal.InResult(fit)),
            .. isFitExplained || patterns.Length > 0 ? [] : ManyOutliers.Of(fit),
            .. CalibrationCheck.Of(fit),
            .. Assumptions.Of(fit),
        ];
    }

    private static Diagnosis[] TooLittleData(Fit fit) =>
        [
            .. NoSignal.InData(fit),
            .. RivalFit.Of(fit),
            .. TooFewSettings.Of(fit),
            .. DepthGap.Of(fit),
            .. ChainsDisagree.Of(fit),
            .. CutShort.ByMemory(fit),
        ];

    /// <summary>
    /// The likeliest first. A run of rows and a stuck qubit may well be the same event, so both are named.
    /// </summary>
    private static Diagnosis[] Patterns(Fit fit, bool areExplained)
    {
        var events = new BadEvents(fit);
        Diagnosis[] found = [.. StuckQubit.Of(events), .. ConsecutiveRows.Of(events)];
        return found.Length > 0 || areExplained ? found : [.. BadSettings.Of(events)];
    }
}
