namespace Qpt.Apparatus;

/// <summary>
/// How each qubit's readout confuses the level 2 with the others, from unknowns that are unit normals.
/// </summary>
/// <remarks>
/// The data shows what is misread as 2, since that does not grow with the repeats. It hardly shows a 2 that is missed,
/// which looks like an error of the gate. So that prior is narrow, and its doubt goes into the leakage.
/// </remarks>
internal sealed class LeakReadoutPrior(int qubits)
{
    public const int Errors = 4;

    /// <summary>The chance is bounded, so that a level's two errors leave it some.</summary>
    private const double Largest = 0.5;

    /// <summary>In turn 2 for 0, 2 for 1, 0 for 2 and 1 for 2: the usual chance, and the spread of its logit.</summary>
    private static readonly (int Read, int True, double Usual, double Spread)[] Kinds =
    [
        (2, 0, 2e-4, 2),
        (2, 1, 4e-3, 1.5),
        (0, 2, 0.01, 0.8),
        (1, 2, 0.05, 0.8),
    ];

    public Block Block { get; } = new("apparatus.leakReadout", Errors * qubits) { IsStiff = true };

    /// <summary>The chance of each reading over all the qubits, indexed [read, true].</summary>
    /// <param name="formula">Gets the steps.</param>
    /// <param name="errors">Each qubit's chances, in the order of the kinds.</param>
    public static Term Confusion(Formula formula, Term errors)
    {
        var levels = new ThreeLevels(errors.Length / Errors);
        Term Readings(int qubit)
        {
            int Digit(int entry) => levels.Digits(entry % levels.Count)[qubit] - '0';
            int[] entries = [.. Enumerable.Range(0, 3 * levels.Count)];
            var moves =
                from entry in entries
                from kind in Kinds.Index()
                where kind.Item.True == Digit(entry)
                let read = entry / levels.Count
                select (
                    entry,
                    (Errors * qubit) + kind.Index,
                    read == kind.Item.Read ? 1.0 : (read == kind.Item.True ? -1 : 0)
                );
            double[] right = Array.ConvertAll(entries, entry => entry / levels.Count == Digit(entry) ? 1.0 : 0);
            return formula.Affine(formula.Placed(errors, entries.Length, moves), 1, right);
        }

        return formula.EachKronecker(levels.Count, Enumerable.Range(0, levels.Qubits).Select(Readings));
    }

    public Term Build(Formula formula)
    {
        double[] usual =
        [
            .. Enumerable.Range(0, Block.Length).Select(k => Math.Log(Kinds[k % Errors].Usual / Largest)),
        ];
        var logits = formula.Linear(formula[Block], (a, b) => a == b ? Kinds[a % Errors].Spread : 0, usual);
        return formula.Affine(formula.Logistic(logits), Largest);
    }
}
