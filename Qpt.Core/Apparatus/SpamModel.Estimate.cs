using Qpt.Apparatus;

namespace Qpt;

/// <content>Errors from a calibration.</content>
public sealed partial class SpamModel
{
    private const double UnremarkableShare = 0.02;

    /// <summary>Estimates the errors from a run with no gate, ignoring corrupted rows.</summary>
    /// <remarks>
    /// Such a run cannot tell a thermal population from a symmetric readout error. <see cref="Qubits"/> puts it all
    /// down to readout, and a reconstruction with this model lets the gate's own data decide the split.
    /// </remarks>
    /// <exception cref="InvalidInputException">
    /// The data does not look like such a run, or does not determine the errors.
    /// </exception>
    public static SpamModel Estimate(TomographyData calibration)
    {
        ArgumentNullException.ThrowIfNull(calibration);
        return InvalidInputException.At(calibration.Path ?? "The calibration", () =>
        {
            var (errors, deviations, missed) = SpamCalibration.Fit(calibration);
            string warning = Messages.Invariant(
                $"{100 * missed:F0}% of the calibration's rows were ignored as outliers. "
                    + $"If it was taken with a gate, the fidelity is wrong."
            );
            return new SpamModel(errors)
            {
                IsCalibrated = true,
                Changes = deviations,
                Warning = missed > UnremarkableShare ? warning : null,
            };
        });
    }
}
