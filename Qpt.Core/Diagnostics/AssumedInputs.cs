using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>
/// Warns that a file's inputs were assumed, where the result is poor enough for that to be the cause.
/// </summary>
internal static class AssumedInputs
{
    /// <summary>
    /// Other inputs than the assumed ones leave less fidelity than this, to the target or to any unitary.
    /// </summary>
    private const double SoundFidelity = 0.9;

    public static IEnumerable<Diagnosis> Of(Fit fit) =>
        fit.Data.AssumedInputs is { } assumed
        && (
            fit.Factor.Spectrum()[0] < SoundFidelity
            || ExcessNoise.Of(fit).Any()
            || fit.Flagged.Length > fit.Data.Rows.Count / 5
        )
            ? [new(Codes.Assumption, assumed)]
            : [];

    public static IEnumerable<Diagnosis> Of(Fit fit, double fidelity) =>
        fit.Posed?.Data.AssumedInputs is { } assumed && fidelity < SoundFidelity && !Of(fit).Any()
            ? [new(Codes.Assumption, assumed)]
            : [];
}
