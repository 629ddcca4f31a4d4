namespace Qpt.Apparatus;

/// <summary>An apparatus with given errors on each qubit, or an ideal one if there are none.</summary>
internal sealed class KnownApparatus(SpamModel? errors) : IApparatus
{
    public IEnumerable<Block> Blocks => [];

    public Design Realize(IReadOnlyList<Measurement> rows)
    {
        if (errors is not { Qubits: var qubits })
            return new Design(rows);
        InvalidInputException.ThrowIf(
            rows[0].Scheme == Scheme.Choi,
            "Preparation and readout errors cannot be applied in the Choi scheme, whose ancilla they do not describe."
        );
        InvalidInputException.ThrowIf(
            rows[0].Outcome.Qubits != qubits.Count,
            $"The preparation and readout errors are for {Messages.Count(qubits.Count, "qubit")}, "
                + $"but the data has {rows[0].Outcome.Qubits}."
        );

        Setting Map(Setting setting, Func<Bloch, QubitSpam, Bloch> change) =>
            setting.Sites is { } sites
                ? new Setting(setting.Label, [.. sites.Zip(qubits, change)], setting.IsPauli)
                {
                    Leaked = setting.Leaked,
                }
                : throw new InvalidInputException(
                    $"Preparation and readout errors apply to product settings only. "
                        + $"Put them into the matrix of '{setting}'."
                );
        return new Design(rows, state => Map(state, Prepared), outcome => Map(outcome, Measured));
    }

    public Term Detect(Formula formula, Term probabilities) => probabilities;

    private static Bloch Prepared(Bloch site, QubitSpam errors) => site.Contract(1 - (2 * errors.Thermal));

    private static Bloch Measured(Bloch site, QubitSpam errors) =>
        site.Contract(1 - errors.P1Given0 - errors.P0Given1) with
        {
            I = site.I + (site.OutcomeSign * site.Length * (errors.P0Given1 - errors.P1Given0)),
        };
}
