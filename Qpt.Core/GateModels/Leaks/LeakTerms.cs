namespace Qpt.GateModels.Leaks;

/// <summary>A coherent exchange of one computational state with one leaked level, on a device.</summary>
/// <param name="State">That state, by its bits.</param>
/// <param name="Level">That level, as <see cref="ThreeLevels"/> numbers it.</param>
/// <param name="Turn">1, and the cosine and the sine of the angle that each gate turns one into the other by.</param>
/// <param name="Drift">The complex factor on the amplitude of the level, in each gate.</param>
internal sealed record ExchangeTerms(int State, int Level, Term Turn, Term Drift);

/// <summary>How population leaves the computational space after each gate, and returns, on a device.</summary>
/// <remarks>
/// The ways out are operators L_k into the leaked levels. With A = ΣL_kᴴL_k, what stays goes through M = (1 + A)^(−1/2)
/// and what leaves through L_k·M, so the trace is kept exactly. docs/leakage.md has the model.
/// </remarks>
internal sealed record LeakTerms
{
    /// <param name="formula">Gets the steps.</param>
    /// <param name="qubits">The size of the gate.</param>
    /// <param name="rates">The odds that a qubit leaks from a computational state, indexed [qubit, state].</param>
    /// <param name="returns">The chance that each qubit falls from 2 to 1.</param>
    /// <param name="mixtures">
    /// For each level with one 2, a further way into it from any superposition, indexed [state, real or imaginary,
    /// level].
    /// </param>
    public LeakTerms(Formula formula, int qubits, Term rates, Term returns, Term mixtures)
    {
        (Levels, Rates, Returns, Mixtures) = (new ThreeLevels(qubits), rates, returns, mixtures);
        int d = 1 << qubits;
        int ways = MixtureCount(qubits) / (2 * d);
        int columns = 2 + ((ways + d - 1) / d);
        int plane = d * d * columns;
        int Entry(int input, int output, int column) => (((input * d) + output) * columns) + column;

        var sums = formula.Linear(rates, (state, rate) => rate % d == state ? 1 : 0, new double[d]);
        var states = Enumerable.Range(0, d).ToArray();
        var diagonal = formula.Placed(formula.Root(sums), 2 * plane, states.Select(k => (Entry(k, k, 1), k, 1.0)));
        var rows = formula.Placed(
            mixtures,
            2 * plane,
            from index in Enumerable.Range(0, mixtures.Length)
            let way = index % ways
            select ((index / ways % 2 * plane) + Entry(index / ways / 2, way % d, 2 + (way / d)), index, 1.0)
        );
        double[] identity = new double[2 * plane];
        Array.ForEach(states, k => identity[Entry(k, k, 0)] = 1);
        var raw = formula.Affine(formula.Sum(diagonal, rows), 1, identity);
        var kraus = new SymmetricNormalizer(formula.Workspace, d).Build(formula, raw, d * d);
        Staying = formula.Placed(kraus, 2 * d * d, Enumerable.Range(0, 2 * d * d).Select(k => (k, k * columns, 1.0)));
    }

    public ThreeLevels Levels { get; }

    public Term Rates { get; }

    public Term Returns { get; }

    public Term Mixtures { get; }

    /// <summary>M, as a Kraus column.</summary>
    public Term Staying { get; }

    public ExchangeTerms? Exchange { get; init; }

    /// <summary>What <see cref="Read"/> needs from the device.</summary>
    public DeviceVector[] Observables => Exchange is null ? [Staying.Value] : [Staying.Value, Exchange.Turn.Value];

    public static int MixtureCount(int qubits) => qubits << (2 * qubits);

    public LeakPoint Read(Func<DeviceVector, double[]> values)
    {
        int d = 1 << Levels.Qubits;
        var staying = new ChoiFactor(d, new HostMatrix(d * d, 1, values(Staying.Value))).Kraus()[0];
        if (Exchange is null)
            return new LeakPoint(staying, Exchanged: 0);
        double cos = values(Exchange.Turn.Value)[1];
        return new(HostMatrix.Create(d, d, (a, b) => (a == Exchange.State ? cos : 1) * staying[a, b]), 1 - (cos * cos));
    }
}
