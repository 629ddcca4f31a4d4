namespace Qpt.Formats.Records;

/// <summary>One count of the Kwiat lab's formats: a coincidence of one detector on each qubit.</summary>
/// <param name="Position">Its line or record.</param>
/// <param name="Projectors">What each qubit's detector looks for.</param>
/// <param name="Detectors">Which of each qubit's two detectors, as bits with the first qubit most significant.</param>
/// <param name="Counts">The coincidences.</param>
internal sealed record Coincidence(int Position, Bloch[] Projectors, int Detectors, double Counts)
{
    /// <summary>Typed amplitudes such as 0.7071 name a letter's state to this.</summary>
    private const double SameState = 1e-9;

    public double Seconds { get; init; } = 1;

    /// <summary>The detectors' efficiency, times the source's relative intensity.</summary>
    public double Efficiency { get; init; } = 1;

    public double WindowNanoseconds { get; init; }

    public double[] Singles { get; init; } = [];

    /// <summary>
    /// The coincidences of unrelated photons: the product of the singles, and of the window's share of the time for all
    /// but one.
    /// </summary>
    private double Accidentals =>
        Singles.Length > 1
            ? Singles.Aggregate((a, b) => a * b) * Math.Pow(WindowNanoseconds * 1e-9 / Seconds, Singles.Length - 1)
            : 0;

    public static Bloch Projector(Complex zero, Complex one)
    {
        double norm = Math.Pow(zero.Magnitude, 2) + Math.Pow(one.Magnitude, 2);
        InvalidInputException.ThrowIf(
            !(norm is > 1e-100 and < 1e100),
            "A measurement state needs finite amplitudes that are not both zero."
        );
        var coherence = 2 * Complex.Conjugate(zero) * one / norm;
        return new Bloch(
            1,
            coherence.Real,
            coherence.Imaginary,
            (Math.Pow(zero.Magnitude, 2) - Math.Pow(one.Magnitude, 2)) / norm
        );
    }

    /// <summary>
    /// Time and efficiency scale each effect, and crosstalk mixes it, so the counts keep their Poisson law.
    /// </summary>
    /// <param name="collector">Receives the rows.</param>
    /// <param name="read">Gives the counts, with the collector at each.</param>
    /// <param name="crosstalk">The share of outcome l that detectors k see, at [k][l]; null for none.</param>
    public static TomographyData Collect(RowCollector collector, Func<Coincidence[]> read, double[][]? crosstalk) =>
        collector.Collect(
            () =>
            {
                var all = read();
                double longest = all.Select(count => count.Seconds * count.Efficiency).DefaultIfEmpty().Max();
                foreach (var count in all)
                {
                    collector.Position = count.Position;
                    double exposure = count.Seconds * count.Efficiency / longest;
                    InvalidInputException.ThrowIf(
                        !(count.Seconds > 0 && exposure > 0 && count.WindowNanoseconds >= 0),
                        "The time, the intensity and the efficiency must be above zero, and the window not below."
                    );
                    InvalidInputException.ThrowIf(
                        count.Projectors.Length is 0 or > Limits.StateQubits,
                        $"A measurement needs 1 to {Limits.StateQubits} qubits."
                    );
                    double? error = count.Accidentals > 0 ? Math.Sqrt(Math.Max(count.Counts, count.Accidentals)) : null;
                    collector.Add(
                        new Measurement(null, count.Effect(exposure, crosstalk), count.Counts - count.Accidentals)
                        {
                            StandardError = error,
                        }
                    );
                }
            },
            valuesAreCounts: true
        );

    private Setting Effect(double exposure, double[][]? crosstalk)
    {
        int qubits = Projectors.Length;
        string label = string.Concat(
            Projectors.Select(site =>
                Bloch.Letters.FirstOrDefault(letter => site.Dot(Bloch.OfLetter(letter)) > 1 - SameState, '?')
            )
        );
        double[] shares = crosstalk?.ElementAtOrDefault(Detectors) ?? [];
        InvalidInputException.ThrowIf(
            crosstalk is not null
                && (shares.Length < 1 << qubits || shares.Min() < 0 || !(shares.Take(1 << qubits).Sum() > 0)),
            $"The crosstalk must be a {1 << qubits} by {1 << qubits} matrix of shares."
        );
        if (shares.Take(1 << qubits).Where((_, outcome) => outcome != Detectors).All(share => share == 0))
            return exposure == 1 && !label.Contains('?', StringComparison.Ordinal)
                ? Setting.FromLetters(label)
                : new Setting(label, [Projectors[0].Scaled(exposure), .. Projectors[1..]], isPauli: false);

        HostMatrix Outcome(int outcome) =>
            Projectors
                .Select(
                    (site, qubit) => (((outcome ^ Detectors) >> (qubits - 1 - qubit)) & 1) == 0 ? site : site.Complement
                )
                .Aggregate(HostMatrix.Identity(1), (product, site) => product.Kronecker(site.Matrix()));
        double scale = exposure / shares.Take(1 << qubits).Sum();
        return Setting.FromOperator(
            Enumerable
                .Range(0, 1 << qubits)
                .Select(outcome => scale * shares[outcome] * Outcome(outcome))
                .Aggregate((a, b) => a + b),
            label
        );
    }
}
