using Qpt.Apparatus;

namespace Qpt;

/// <content>Errors from a calibration.</content>
public sealed partial class SpamModel
{
    private const double UnremarkableShare = 0.02;

    /// <summary>Estimates the errors from a run with no gate, ignoring corrupted rows.</summary>
    /// <remarks>
    /// Such a run cannot tell a thermal population from a symmetric readout error, so <see cref="Qubits"/> puts it all
    /// down to readout. A reconstruction with this model adds the run's rows at 0 repeats, and fits the apparatus.
    /// </remarks>
    /// <exception cref="InvalidInputException">
    /// The data does not look like such a run, or does not determine the errors.
    /// </exception>
    public static SpamModel Estimate(TomographyData calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        return InvalidInputException.At(calibration.Path ?? "The calibration", () =>
        {
            InvalidInputException.ThrowIf(
                calibration.Depths is not ([0] or [1]),
                "A calibration applies no gate, but this has repeats. Add its rows to the data instead."
            );
            var (errors, deviations, missed) = SpamCalibration.Fit(
                calibration.HasThreeLevels ? calibration.WithoutLeaked().Data : calibration
            );
            string warning = Messages.Invariant(
                $"{100 * missed:F0}% of the calibration's rows were ignored as outliers. "
                    + $"If it was taken with a gate, the fidelity is wrong."
            );
            return new SpamModel(errors)
            {
                Source = calibration,
                Changes = deviations,
                Notes = [.. calibration.Notes.Select(note => $"In the calibration: {note.Message}")],
                Warning = missed > UnremarkableShare ? warning : null,
            };
        });
    }
}
