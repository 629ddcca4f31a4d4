namespace Qpt;

/// <summary>The preparation and readout errors of one qubit. Outcome 0 is H, D or R.</summary>
/// <param name="Thermal">The chance of preparing the orthogonal state.</param>
/// <param name="P1Given0">The chance of reading 1 when the outcome was 0.</param>
/// <param name="P0Given1">The chance of reading 0 when the outcome was 1.</param>
public sealed record QubitSpam(double Thermal, double P1Given0, double P0Given1);

/// <summary>
/// Independent preparation and readout errors on each qubit. They enter the measurement model; data is never inverted.
/// </summary>
public sealed partial class SpamModel
{
    /// <summary>Known errors, first qubit first.</summary>
    /// <exception cref="InvalidInputException">
    /// An error is negative, or so large that the qubit tells nothing.
    /// </exception>
    public SpamModel(IEnumerable<QubitSpam> qubits)
    {
        ArgumentNullException.ThrowIfNull(qubits);
        Qubits = [.. qubits];
        foreach (var (index, qubit) in Qubits.Index())
        {
            bool usable =
                qubit is { Thermal: >= 0 and < 0.5, P1Given0: >= 0, P0Given1: >= 0 }
                && qubit.P1Given0 + qubit.P0Given1 < 1;
            InvalidInputException.ThrowIf(
                !usable,
                $"The errors of qubit {index + 1} must be probabilities, with thermal below 0.5 and the two "
                    + $"readout errors summing to less than 1."
            );
        }
    }

    /// <summary>Errors moved by a standard error, which may take them below zero.</summary>
    private SpamModel(SpamModel centre, QubitSpam[] changes) =>
        Qubits = [
            .. centre.Qubits.Zip(changes, (a, b) =>
                new QubitSpam(a.Thermal + b.Thermal, a.P1Given0 + b.P1Given0, a.P0Given1 + b.P0Given1)
            ),
        ];

    /// <summary>The errors of each qubit, first qubit first.</summary>
    public IReadOnlyList<QubitSpam> Qubits { get; }

    /// <summary>Whether the user stated these, with no data behind them.</summary>
    internal bool IsGiven => Source is null && Changes.Length == 0 && UndecidedThermal == 0;

    /// <summary>What its file held that was not used.</summary>
    internal string[] Notes { get; init; } = [];

    /// <summary>The run with no gate that gave them, while their thermal population is still unknown.</summary>
    internal TomographyData? Source { get; private init; }

    internal string? Warning { get; private init; }

    /// <summary>Once it is split, the most thermal population, over all qubits, that a calibration allowed.</summary>
    internal double UndecidedThermal { get; private init; }

    /// <summary>What is uncertain about the errors, as independent changes of one standard error each.</summary>
    private QubitSpam[][] Changes { get; init; } = [];

    /// <inheritdoc/>
    public override string ToString() =>
        "thermal, 1|0 and 0|1 errors of "
        + string.Join(
            "; ",
            Qubits.Select(qubit => Messages.Invariant($"{qubit.Thermal:F3}, {qubit.P1Given0:F3}, {qubit.P0Given1:F3}"))
        );

    /// <summary>Readout errors from the wrong and the total counts at [qubit, prepared bit].</summary>
    internal static SpamModel FromReadoutCounts(double[,] wrong, double[,] all)
    {
        int qubits = all.GetLength(0);
        InvalidInputException.ThrowIf(
            all.Cast<double>().Any(count => !(count > 0)),
            "The readout records must prepare 0 and 1 on every qubit."
        );
        QubitSpam[] Change(int qubit, int bit)
        {
            double error =
                Math.Sqrt((wrong[qubit, bit] + 0.5) * (1 - (wrong[qubit, bit] / all[qubit, bit]))) / all[qubit, bit];
            return
            [
                .. Enumerable
                    .Range(0, qubits)
                    .Select(other =>
                        other == qubit ? new QubitSpam(0, (1 - bit) * error, bit * error) : new QubitSpam(0, 0, 0)
                    ),
            ];
        }

        return new SpamModel(
            Enumerable
                .Range(0, qubits)
                .Select(qubit => new QubitSpam(0, wrong[qubit, 0] / all[qubit, 0], wrong[qubit, 1] / all[qubit, 1]))
        )
        {
            Changes = [.. Enumerable.Range(0, 2 * qubits).Select(index => Change(index / 2, index % 2))],
        };
    }

    /// <summary>
    /// The errors that give the same run with no gate, with this share of the most thermal population that could.
    /// </summary>
    /// <param name="share">The share.</param>
    /// <param name="doubt">Its standard error.</param>
    internal SpamModel WithThermalShare(double share, double doubt = 0)
    {
        QubitSpam[] spans =
        [
            .. Split(1)
                .Qubits.Zip(Split(0).Qubits, (a, b) =>
                    new QubitSpam(
                        doubt * (a.Thermal - b.Thermal),
                        doubt * (a.P1Given0 - b.P1Given0),
                        doubt * (a.P0Given1 - b.P0Given1)
                    )
                ),
        ];

        // The qubits' shares may all be off together, and each on its own.
        var ownChanges = spans.Select(
            (_, qubit) => spans.Select((span, other) => other == qubit ? span : new QubitSpam(0, 0, 0)).ToArray()
        );
        return new SpamModel(Split(share).Qubits)
        {
            Warning = Warning,
            Notes = Notes,
            UndecidedThermal = Split(1).Qubits.Sum(qubit => qubit.Thermal),
            Changes = doubt > 0 ? [.. Changes, spans, .. spans.Length > 1 ? ownChanges : []] : Changes,
        };
    }

    /// <summary>What a fit made of this calibration.</summary>
    internal SpamModel AsFitted(IEnumerable<QubitSpam> qubits) => new(qubits) { Warning = Warning, Notes = Notes };

    /// <summary>The errors moved by each of their independent standard errors in turn.</summary>
    internal IEnumerable<SpamModel> Deviations() => Changes.Select(changes => new SpamModel(this, changes));

    private SpamModel Split(double share) =>
        new(
            Qubits.Select(qubit =>
            {
                double contrast = (1 - (2 * qubit.Thermal)) * (1 - qubit.P1Given0 - qubit.P0Given1);
                double bias = qubit.P0Given1 - qubit.P1Given0;
                double thermal = Math.Max(0, share * (1 - (contrast / (1 - Math.Abs(bias)))) / 2);
                double lost = 1 - (contrast / (1 - (2 * thermal)));
                return new QubitSpam(thermal, Math.Max(0, (lost - bias) / 2), Math.Max(0, (lost + bias) / 2));
            })
        );
}
