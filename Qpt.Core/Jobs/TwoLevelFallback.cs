using Qpt.Estimators;

namespace Qpt.Jobs;

/// <summary>
/// Fits data with three levels where leakage cannot be fitted: from the shots in which none was found.
/// </summary>
internal static class TwoLevelFallback
{
    /// <summary>
    /// The fit of those shots, with a row for each of the data's own. The others count as they were measured.
    /// </summary>
    public static Fit Widened(Fit fit, TomographyData data, int[] sources)
    {
        double[] Each(double[] values, Func<int, double> otherwise, bool isFrequency)
        {
            double[] all = [.. Enumerable.Range(0, data.Rows.Count).Select(otherwise)];
            foreach (var (row, source) in sources.Index())
                all[source] = values[row] * (isFrequency ? Kept(fit.Data.Rows[row], data.Rows[source]) : 1);
            return all;
        }

        return fit with
        {
            Posed = new Problem(data, fit.Problem.Options),
            Predictions = Each(fit.Predictions, row => data.Rows[row].Value, isFrequency: true),
            Corruption = Each(fit.Corruption, _ => 0, isFrequency: true),
            OutlierProbabilities = fit.OutlierProbabilities is { } chances
                ? Each(chances, _ => 0, isFrequency: false)
                : null,
            Flagged = Array.ConvertAll(fit.Flagged, row => sources[row]),
        };
    }

    /// <summary>The diagnoses with the data's own rows, after one that says what was left out.</summary>
    public static Diagnosis[] Widened(Diagnosis[] diagnoses, Problem whole, int[] sources)
    {
        var (data, options) = (whole.Data, whole.Options);
        double share =
            data.Rows.Where(row => row.Outcome.Leaked != 0).Sum(row => row.Value) / data.Rows.Sum(row => row.Value);
        string message = Messages.Invariant(
            $"{100 * share:G2}% of the shots have the digit 2, and "
                + $"{(options.Lossy ? "count as lost" : "were left out")}, so the fidelity does not count that "
                + $"leakage. Fitting it needs {options.Obstacle(data)}."
        );
        return
        [
            new(Codes.Leakage, message),
            .. diagnoses.Select(own => new Diagnosis(own.Code, own.Message, own.Rows.Select(row => sources[row]))),
        ];
    }

    private static double Kept(Measurement selected, Measurement whole) =>
        (selected.Shots / whole.Shots) ?? (selected.Value == 0 ? 1 : whole.Value / selected.Value);
}
