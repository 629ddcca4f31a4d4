using Qpt.Data;
using Qpt.Estimators;
using Qpt.Kernels;
using Qpt.Quantum;

namespace Qpt.Analysis;

/// <summary>Warns of data that cannot identify a channel, whichever estimator is used.</summary>
internal static class Coverage
{
    /// <summary>A direction with less than this share of the strongest one's weight counts as not covered.</summary>
    private const double Negligible = 1e-6;

    public static IEnumerable<string> Warnings(Design design)
    {
        if (Blind(design.Preparations, knowsTrace: false) is { Length: > 0 } inputs)
            yield return $"The settings cannot identify the channel: the inputs do not span all states of "
                + $"{Qubits(inputs)}. Use at least H, V, D and R on each qubit.";
        if (Blind(design.Outcomes, knowsTrace: true) is { Length: > 0 } outputs)
            yield return $"The settings cannot identify the {(design.Scheme == Scheme.State ? "state" : "channel")}: "
                + $"the measurements do not cover X, Y and Z on {Qubits(outputs)}.";
    }

    /// <summary>
    /// Warns if the fit differs from the fully depolarising channel by little more than a fit to pure shot noise would.
    /// </summary>
    /// <remarks>
    /// A stabiliser state in few Pauli observables ends this way: its rare non-zero values look like outliers.
    /// </remarks>
    public static string? NoSignal(TomographyData data, Design design, Estimate estimate)
    {
        if (!data.HasShots)
            return null;
        double[] backgrounds = design.Unsort(design.Backgrounds());
        double Variance(double mean) => data.ValuesAreExpectations ? 1 : Math.Max(mean * (1 - mean), 1e-9);
        double explained = data
            .Rows.Select(
                (row, index) =>
                    Math.Pow(estimate.Predictions[index] - backgrounds[index], 2)
                    * row.Shots!.Value
                    / Variance(backgrounds[index])
            )
            .Sum();

        // Noise lets a low-rank fit explain up to two for each unknown, and any fit one for each row. This is twice
        // that.
        return explained < Math.Min(4.0 * design.Unknowns(Math.Max(1, estimate.KrausRank)), 2.0 * design.Count)
            ? "The fit finds no signal above shot noise, so the result means little. "
                + "Measure more settings, or more shots."
            : null;
    }

    private static string Qubits(int[] qubits) =>
        $"qubit{(qubits.Length > 1 ? "s" : "")} {string.Join(", ", qubits.Select(qubit => qubit + 1))}";

    /// <summary>The qubits on which the settings span fewer than four dimensions.</summary>
    private static int[] Blind(Setting[] settings, bool knowsTrace) =>
        [
            .. Enumerable
                .Range(0, settings[0].Qubits)
                .Where(qubit =>
                {
                    Bloch[] parts =
                    [
                        .. settings
                            .SelectMany(setting => Parts(setting, qubit))
                            .Concat(knowsTrace ? [Bloch.OfPauli(0)] : [])
                            .Distinct(),
                    ];
                    double[] values = HostMatrix
                        .Create(4, 4, (a, b) => parts.Sum(part => part[a] * part[b]))
                        .Eigenvalues();
                    return values[^1] <= Negligible * values[0];
                }),
        ];

    /// <summary>The operators on one qubit that multiply each Pauli string on the others.</summary>
    private static IEnumerable<Bloch> Parts(Setting setting, int qubit)
    {
        if (setting.Sites is { } sites)
            return [sites[qubit]];
        var (indices, values) = setting.PauliTraces();
        int shift = 2 * (setting.Qubits - 1 - qubit);
        return indices
            .Zip(values)
            .GroupBy(term => term.First & ~(3 << shift))
            .Select(terms =>
            {
                double Trace(int letter) =>
                    terms.Where(term => ((term.First >> shift) & 3) == letter).Sum(term => term.Second);
                return new Bloch(Trace(0), Trace(1), Trace(2), Trace(3));
            });
    }
}
