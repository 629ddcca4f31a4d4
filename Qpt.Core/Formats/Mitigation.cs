namespace Qpt.Formats;

/// <summary>Recognises counts that were already corrected, as for readout, and so are not independent shots.</summary>
internal static class Mitigation
{
    /// <summary>
    /// A correction takes an outcome below zero by less than this frequency. Corruption takes it further.
    /// </summary>
    private const double Slight = 0.03;

    /// <summary>No shot gives a negative count, but a single one may be slight corruption.</summary>
    private const int FewestNegative = 2;

    /// <summary>Counts that are smaller than this are more likely frequencies in the wrong column.</summary>
    private const double SmallestTypical = 2.5;

    /// <summary>What shows it, in words; null if nothing does.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="wereCounts">
    /// Whether the file gave counts. Rounded frequencies are fractions of shots anyway.
    /// </param>
    public static string? Sign(TomographyData data, bool wereCounts)
    {
        if (!data.HasShots)
            return null;
        double[] frequencies =
        [
            .. data.Rows.Select(row => data.ValuesAreExpectations ? (1 + row.Value) / 2 : row.Value),
        ];
        double[] counts =
        [
            .. frequencies
                .Zip(data.Rows, (frequency, row) => frequency * row.Shots.GetValueOrDefault())
                .Where(count => count != 0),
        ];
        int typical = counts.Count(count => count > SmallestTypical);
        if (wereCounts && 4 * typical < counts.Length / (double)(1 << data.Qubits))
            return null;
        if (wereCounts && 2 * counts.Count(count => Math.Abs(count - Math.Round(count)) > 1e-4) > counts.Length)
            return "The counts are not whole numbers";
        int slight = frequencies.Count(frequency => frequency is < -1e-9 and > -Slight);
        return slight >= FewestNegative && slight > frequencies.Count(frequency => frequency <= -Slight)
            ? $"{slight} counts are a little below zero"
            : null;
    }
}
