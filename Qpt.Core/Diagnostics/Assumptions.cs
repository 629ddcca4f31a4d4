using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>Says what the options made the fit take for granted.</summary>
internal static class Assumptions
{
    public static IEnumerable<Diagnosis> Of(Fit fit)
    {
        var options = fit.Problem.Options;
        (bool Applies, string Message)[] assumptions =
        [
            (
                options.Real,
                "The matrix was restricted to be real. That hides complex errors, so the fidelity is not a "
                    + "measurement of real hardware."
            ),
            (
                options.Basis.Name == "svd",
                "The SVD basis of a target pulls the fit toward that target, so the fidelity to it is not an "
                    + "independent measurement."
            ),
            (
                options.Estimator == Estimator.Lasso && fit.Data.ValuesAreCounts,
                "The rate was fitted by the robust estimator and then held fixed; the certificate holds for that rate."
            ),
            (
                fit.FittedQubits.Length > 0 && fit.Data.Depths.Length == 1 && options.Spam is null,
                "With one number of repeats, only the prior tells the gate's errors from the apparatus's. Add circuits "
                    + "with other repeats."
            ),
            (
                options.Lossy && fit.Data.ValuesAreCounts,
                "With an unknown rate, only relative losses can be seen. The success probability assumes "
                    + "that the best input always succeeds."
            ),
        ];
        return assumptions
            .Where(assumption => assumption.Applies)
            .Select(assumption => new Diagnosis(Codes.Assumption, assumption.Message));
    }
}
