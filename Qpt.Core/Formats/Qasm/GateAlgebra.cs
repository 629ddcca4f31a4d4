namespace Qpt.Formats.Qasm;

/// <summary>One line of a circuit: a gate with its angles, on these qubits.</summary>
internal sealed record GateCall(string Text, Func<double[], HostMatrix> Unitary, int[] Qubits);

/// <summary>Multiplies a file's gates out, within a budget, since nested definitions can grow without bound.</summary>
internal sealed class GateAlgebra
{
    /// <summary>Multiplications: a few seconds' worth, or 40,000 one-qubit gates among six qubits.</summary>
    private const long MostWork = 400_000_000;

    /// <summary>What a gate costs beside its multiplications.</summary>
    private const int Overhead = 1000;

    /// <summary>Keeps the stack safe.</summary>
    private const int DeepestNesting = 100;

    /// <summary>An irrational weight keeps distinct eigenvalues apart when they are projected on a line.</summary>
    private static readonly Complex Slant = new(1, Math.E / Math.PI);

    private long work;
    private int depth;

    public static HostMatrix Power(HostMatrix unitary, double exponent)
    {
        var vectors = StandardGates.Scaled(Slant, unitary).HermitianPart().Eigen().Vectors;
        var values = vectors.Adjoint() * unitary * vectors;

        // The eigenvalue −1 has the phase π, whichever way it was rounded.
        double PhaseOf(int k) => values[k, k].Phase < 1e-9 - Math.PI ? Math.PI : values[k, k].Phase;
        var powers = HostMatrix.Create(values.Rows, values.Rows, (row, column) =>
            row == column ? StandardGates.Phase(exponent * PhaseOf(row)) : 0
        );
        return vectors * powers * vectors.Adjoint();
    }

    /// <summary>The unitary of these calls, the first of which acts first.</summary>
    public HostMatrix Product(IEnumerable<GateCall> calls, int qubits, double[] parameters)
    {
        InvalidInputException.ThrowIf(++depth > DeepestNesting, $"Gates are nested over {DeepestNesting} deep.");
        Spend(1 << (2 * qubits));
        var product = calls.Aggregate(HostMatrix.Identity(1 << qubits), (before, call) =>
            Apply(call.Unitary(parameters), call.Qubits, before)
        );
        depth--;
        return product;
    }

    public void Spend(long multiplications) =>
        InvalidInputException.ThrowIf(
            (work += Overhead + multiplications) > MostWork,
            "The circuit has too many gates. Save its unitary as a .npy file instead."
        );

    private HostMatrix Apply(HostMatrix gate, int[] qubits, HostMatrix before)
    {
        int order = before.Rows;
        Spend((long)order * order * gate.Rows);

        // Where each state of the gate's own qubits puts its bits among all the qubits.
        int Bit(int state, int place) => ((state >> (qubits.Length - 1 - place)) & 1) * (order >> (1 + qubits[place]));
        int[] spread =
        [
            .. Enumerable.Range(0, gate.Rows).Select(state => qubits.Select((_, place) => Bit(state, place)).Sum()),
        ];
        return HostMatrix.Create(order, order, (row, column) =>
        {
            var (own, others, sum) = (Array.IndexOf(spread, row & spread[^1]), row & ~spread[^1], Complex.Zero);
            for (int state = 0; state < spread.Length; state++)
                sum += gate[own, state] * before[others | spread[state], column];
            return sum;
        });
    }
}
