namespace Qpt.Apparatus;

/// <summary>Each qubit's thermal population and readout errors, from unknowns that are unit normals.</summary>
/// <remarks>
/// A run with no gate fixes only the sums of the population and each readout error. So those two sums are the unknowns,
/// with the population's share of the smaller one, which can then roam without changing the fit.
/// </remarks>
internal sealed class ReadoutPrior(int qubits)
{
    /// <summary>A sum is about this, and within a factor of 20 in 19 labs of 20.</summary>
    private const double TypicalSum = 0.02;
    private const double SumSpread = 1.5;

    /// <summary>
    /// A readout that is wrong more often than not has its outcomes swapped, which is no error to fit.
    /// </summary>
    private const double LargestSum = 0.5;

    /// <summary>Each other qubit that is in 1 changes the logarithm of a sum by about this.</summary>
    private const double CrosstalkSpread = 0.25;

    /// <summary>The logistic function of this multiple of a unit normal is nearly uniform.</summary>
    private const double Uniform = 1.7;

    // Indexed [qubit, its bit, other qubit]. The qubit's own place holds the sum, and the others hold crosstalk.
    private readonly Block sums = new("apparatus.readout", 2 * qubits * qubits) { IsStiff = true };
    private readonly Block shares = new("apparatus.thermal", qubits) { IsStiff = true };

    public IEnumerable<Block> Blocks => [sums, shares];

    private int States => 1 << qubits;

    /// <summary>The state in which only this qubit is in 1.</summary>
    public int Mask(int qubit) => 1 << (qubits - 1 - qubit);

    /// <summary>
    /// The populations, and the chances of misreading, indexed [qubit, true state of all the qubits].
    /// </summary>
    public (Term Thermal, Term Flips) Build(Formula formula)
    {
        double Spread(int flip, int unknown)
        {
            var (qubit, state) = Math.DivRem(flip, States);
            var (line, other) = Math.DivRem(unknown, qubits);
            if (line != (2 * qubit) + Bit(state, qubit))
                return 0;
            return other == qubit ? SumSpread : CrosstalkSpread * Bit(state, other);
        }

        double[] usual = [.. Enumerable.Repeat(Math.Log(TypicalSum / (LargestSum - TypicalSum)), qubits * States)];
        var all = formula.Affine(formula.Logistic(formula.Linear(formula[sums], Spread, usual)), LargestSum);
        Term Alone(int bit) =>
            formula.Linear(
                all,
                (qubit, flip) => flip == (qubit * States) + (bit * Mask(qubit)) ? 1 : 0,
                new double[qubits]
            );
        Term Square(Term x) => formula.Times(x, x);

        // a·(1 + (a/b)⁸)^(−1/8) is the smaller of a and b, with its corner rounded.
        var (a, b) = (Alone(0), Alone(1));
        var excess = formula.Affine(Square(Square(Square(formula.Times(a, formula.Reciprocal(b))))), 1, 1);
        var smaller = formula.Times(a, formula.Reciprocal(formula.Root(formula.Root(formula.Root(excess)))));
        var thermal = formula.Times(smaller, formula.Logistic(formula.Affine(formula[shares], Uniform)));
        var less = formula.Outer(thermal, formula.Constant([.. Enumerable.Repeat(-1.0, States)]));
        return (thermal, formula.Sum(all, less));
    }

    /// <summary>The chance of each reading, indexed [read, true].</summary>
    public Term Confusion(Formula formula, Term flips)
    {
        Term Readings(int qubit)
        {
            double[] right =
            [
                .. Enumerable.Range(0, 2 * States).Select(k => k / States == Bit(k % States, qubit) ? 1.0 : 0),
            ];
            return formula.Linear(
                flips,
                (k, flip) => flip == (qubit * States) + (k % States) ? 1 - (2 * right[k]) : 0,
                right
            );
        }

        return formula.EachKronecker(States, Enumerable.Range(0, qubits).Select(Readings));
    }

    private int Bit(int state, int qubit) => (state & Mask(qubit)) == 0 ? 0 : 1;
}
