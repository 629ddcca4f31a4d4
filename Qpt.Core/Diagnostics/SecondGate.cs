using Qpt.Estimators;

namespace Qpt.Diagnostics;

/// <summary>Tests whether the rejected rows agree among themselves, on another channel.</summary>
internal static class SecondGate
{
    /// <summary>The second fit must explain this share of the rejected rows.</summary>
    private const double Explained = 0.75;

    /// <summary>Its scatter may be at most this multiple of the first one's.</summary>
    private const double LargestScatter = 2.5;

    /// <summary>It needs this many rows for each of its unknowns, or it could explain anything.</summary>
    private const double RowsPerUnknown = 2;

    /// <summary>Random values agree on the fully depolarising channel, which is no gate.</summary>
    private const double LeastPurity = 0.5;

    /// <summary>
    /// Another gate differs from the first on many rows. Fewer than this share are not worth a second fit.
    /// </summary>
    private const double LeastShare = 0.02;

    public static Diagnosis? Find(Fit first, IRefitter refitter)
    {
        var data = first.Data;
        Measurement[] rejected = [.. first.Flagged.Select(row => data.Rows[row])];
        int possible = rejected.Count(row =>
            row.Value >= (data.ValuesAreExpectations ? -1 : 0) && (data.ValuesAreCounts || row.Value <= 1)
        );
        double needed = Math.Max(RowsPerUnknown * (first.Design.Unknowns(1) + 1), LeastShare * data.Rows.Count);
        if (
            first is not { Problem.Frequencies: var frequencies, Noise: { } noise }
            || possible < Math.Max(needed, Explained * rejected.Length)
            || !rejected.Any(row => row.Value > 0)
        )
            return null;

        var problem = new Problem(new TomographyData(rejected, data.ValuesAreCounts), first.Problem.Options);
        if (refitter.Afresh(problem) is not { Evidence.Score: var score } second)
            return null;
        int[] agreeing = [.. first.Flagged.Where((_, index) => second.OutlierProbabilities?[index] < 0.5)];
        bool agree =
            agreeing.Length >= Explained * rejected.Length
            && problem.CleanSettings(score.Outliers) >= RowsPerUnknown * problem.Unknowns(1)
            && second.Factor.Purity > LeastPurity
            && score.Noise.Scatter(problem.Frequencies) * problem.Frequencies.Unit
                < LargestScatter * noise.Scatter(frequencies) * frequencies.Unit;
        return agree
            ? new Diagnosis(
                Codes.MixedGates,
                Messages.Invariant(
                    $"{agreeing.Length} of the {rejected.Length} rejected rows agree on another "
                        + $"{first.Design.Subject}, with a fidelity of {second.Factor.Fidelity(first.Factor):F2} to "
                        + $"this one. The data may mix two experiments, or the apparatus changed. Split the file, "
                        + $"and fit each part."
                ),
                agreeing
            )
            : null;
    }
}
