namespace Qpt.Diagnostics;

/// <summary>Notices settings that cannot tell channels apart, whichever estimator is used.</summary>
internal static class Identifiability
{
    /// <summary>A direction with less than this share of the strongest one's weight counts as not covered.</summary>
    private const double Negligible = 1e-6;

    /// <summary>Eigenvalues or couplings this far below the largest are rounding error.</summary>
    private const double Rounding = 1e-9;

    /// <summary>
    /// More distinct settings than this are not tested for a symmetry, since this many of them nearly never have one.
    /// </summary>
    private const int MostTested = 300;

    /// <summary>This many, taken from all over the file, seldom share a symmetry by chance.</summary>
    private const int FirstTested = 20;

    public static IEnumerable<Diagnosis> Of(TomographyData data, Design design) =>
        Faults(data, design)
            .Select(fault => new Diagnosis(
                Codes.Unidentifiable,
                $"The settings cannot identify the {design.Subject}: {fault}"
                    + (
                        data.HasThreeLevels
                            ? " These may fix the leakage and some phases, but do not fix the fidelity."
                            : ""
                    )
            ));

    private static IEnumerable<string> Faults(TomographyData data, Design design)
    {
        if (Blind(design.Preparations, knowsTrace: false) is { Length: > 0 } inputs)
            yield return $"the inputs do not span all states of {Qubits(inputs)}. Use at least H, V, D and R on each "
                + $"qubit.";
        else if (
            data.Scheme != Scheme.State
            && HaveSymmetry(data.Rows.Select(row => row.Preparation).OfType<Setting>())
        )
            yield return "some operation, such as a swap of qubits, changes none of the inputs, "
                + "so the gate may include "
                + "it unseen. Add inputs that differ from qubit to qubit.";

        if (Blind(design.Outcomes, knowsTrace: true) is { Length: > 0 } outputs)
            yield return $"the measurements do not cover X, Y and Z on {Qubits(outputs)}. Add the missing bases.";
        else if (HaveSymmetry(data.Rows.Select(row => row.Outcome)))
            yield return "some operation, such as a swap of qubits, changes none of the measurements. Add bases that "
                + "differ from qubit to qubit.";
    }

    private static string Qubits(int[] qubits) =>
        $"qubit{(qubits.Length > 1 ? "s" : "")} {string.Join(", ", qubits.Select(qubit => qubit + 1))}";

    /// <summary>Whether something other than a phase commutes with all the settings.</summary>
    private static bool HaveSymmetry(IEnumerable<Setting> all)
    {
        Setting[] settings = [.. all.Distinct()];
        if (settings[0].Qubits == 1 || settings.Length > MostTested)
            return false;

        // What commutes with all of them commutes with a few, and a few nearly always rule that out.
        int stride = 1 + (settings.Length / FirstTested);
        return (stride == 1 || ShareSymmetry([.. settings.Where((_, index) => index % stride == 0)]))
            && ShareSymmetry(settings);
    }

    /// <summary>
    /// Nothing commutes with them if a random polynomial in them has distinct eigenvalues, and another connects all its
    /// eigenvectors.
    /// </summary>
    private static bool ShareSymmetry(Setting[] settings)
    {
        var random = new SeededRandom(0, Purpose.Isometry);
        int order = 1 << settings[0].Qubits;
        HostMatrix[] mixes = [new(order, order), new(order, order), new(order, order)];
        foreach (var matrix in settings.Select(setting => setting.Matrix()))
            mixes = Array.ConvertAll(mixes, mix => mix.Plus(random.Gaussian() / Math.Sqrt(settings.Length), matrix));

        var (a, b, c) = (mixes[0], mixes[1], mixes[2]);
        var (values, vectors) = (a + (b * c) + (c * a * b * c)).HermitianPart().Eigen();
        if (values.Zip(values[1..], (high, low) => high - low).Min() < Rounding * (values[0] - values[^1]))
            return true;

        var couplings = HostMatrix.Product(vectors, true, b * vectors, false);
        double least = Negligible * Math.Sqrt(couplings.SquaredNorm());
        List<int> reached = [0];
        for (int next = 0; next < reached.Count; next++)
            reached.AddRange([
                .. Enumerable.Range(0, order).Except(reached).Where(k => couplings[reached[next], k].Magnitude > least),
            ]);
        return reached.Count < order;
    }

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
