using Qpt.Estimators;
using static Qpt.Runtime.Messages;

namespace Qpt.Diagnostics;

/// <summary>Tries readout that errs one way more than the other, which can look like a loss.</summary>
internal static class LopsidedReadout
{
    /// <summary>The one-sided readout errors that are tried. Each qubit's is then halved or doubled.</summary>
    private static readonly double[] ReadoutErrors = [0.02, 0.05, 0.12];

    /// <summary>The best errors that a short search finds, and their gain; null if none can be modelled.</summary>
    public static (Diagnosis Diagnosis, double Gain)? Find(Fit fit, IRefitter refitter)
    {
        bool areProducts = fit.Data.Rows.All(row =>
            row.Outcome.Sites is not null && row.Preparation is null or { Sites: not null }
        );
        if (fit.Problem.Options.Spam is not null || !areProducts || fit.Design.Order > Limits.DenseOrder)
            return null;

        (QubitSpam[] Errors, double Gain) Try(IEnumerable<QubitSpam> errors) =>
            ([.. errors], refitter.Under(fit, fit.Problem.Options with { Spam = new SpamModel(errors) }).GainOver(fit));
        var found = ReadoutErrors
            .SelectMany(size => new QubitSpam[] { new(0, 0, size), new(0, size, 0) })
            .Select(errors => Try(Enumerable.Repeat(errors, fit.Data.Qubits)))
            .MaxBy(trial => trial.Gain);
        for (int qubit = 0; qubit < fit.Data.Qubits && found.Gain > 0; qubit++)
        {
            var centre = found;
            QubitSpam Scaled(QubitSpam errors, double factor) =>
                new(0, factor * errors.P1Given0, factor * errors.P0Given1);
            found = ((double[])[0.6, 1.6])
                .Select(factor =>
                    Try(centre.Errors.Select((errors, index) => index == qubit ? Scaled(errors, factor) : errors))
                )
                .Append(centre)
                .MaxBy(trial => trial.Gain);
        }

        return (Describe(found.Errors), found.Gain);
    }

    private static Diagnosis Describe(QubitSpam[] errors)
    {
        string lost = errors.Sum(qubit => qubit.P0Given1 - qubit.P1Given0) > 0 ? "1 as 0" : "0 as 1";
        string sizes = string.Join(
            ", ",
            errors.Select(qubit => Invariant($"{100 * (qubit.P0Given1 + qubit.P1Given0):F0}%"))
        );
        return new Diagnosis(
            Codes.Readout,
            $"The readout seems lopsided: it reads {lost} more often than the reverse, by roughly {sizes}. "
                + $"That counts against the gate, and a lossy fit would hide real errors. Measure a calibration with "
                + $"no gate, or give the known readout errors."
        );
    }
}
