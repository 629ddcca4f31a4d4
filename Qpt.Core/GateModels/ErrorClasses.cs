namespace Qpt.GateModels;

/// <summary>The operators that the errors of a real gate are likely to be made of, in classes by their cause.</summary>
/// <remarks>
/// An error strikes after, before or during the gate. At each of those places, one-qubit errors are a class, and so are
/// dephasing and decay on their own. Two-qubit errors are a class at either end, and so is each pair's phase noise.
/// Relaxation, which is dephasing and decay throughout, noise that all qubits share, and noise in the strength of the
/// drive are one class each. Each operator is a column like the gate's, of norm 1.
/// </remarks>
internal sealed class ErrorClasses
{
    /// <summary>
    /// The favours of the classes that stand for all three places at once. Nearly every qubit relaxes.
    /// </summary>
    private const double RelaxationFavour = 3;
    private const double CommonFavour = 1;

    /// <summary>Decay seldom comes without dephasing, which the settings see far less well.</summary>
    private const double DecayFavour = -2;

    /// <summary>Those of dephasing at one place, of any phase noise on a pair, and of its ZZ alone.</summary>
    private const double DephasingFavour = 1.5;
    private const double PairFavour = -1;
    private const double CouplingFavour = -1;

    private readonly List<HostMatrix> operators = [];
    private readonly List<ErrorClass> classes = [];

    /// <param name="gate">The dominant Kraus operator, or a state's ket.</param>
    /// <param name="isUnitary">Whether it is unitary, and so has a drive.</param>
    public ErrorClasses(HostMatrix gate, bool isUnitary)
    {
        int qubits = int.Log2(gate.Rows);
        var drive = isUnitary ? new Drive(gate) : null;
        List<Func<HostMatrix, HostMatrix>> ends = [error => error * gate];
        if (gate.Columns > 1)
            ends.Add(error => gate * error);
        var places = drive is null ? ends : [.. ends, drive.Halfway];

        var singles = Paulis(qubits, weight: 1, "Z");
        var relaxation = new List<int>();
        foreach (var place in places)
        {
            int[] flips = Add(Paulis(qubits, weight: 1, "XY").Select(place));
            int[] phases = Add(Paulis(qubits, weight: 1, "Z").Select(place));
            int[] decays = Add(Decays(qubits).Select(place));
            classes.Add(new ErrorClass([.. flips, .. phases]));
            classes.Add(new ErrorClass(phases, DephasingFavour, IsPhase: true));
            classes.Add(new ErrorClass(decays, DecayFavour));
            relaxation.AddRange([.. phases, .. decays]);
        }

        int[] phasesAfter = classes.First(kind => kind.IsPhase).Members;
        foreach (var (first, second) in Pairs(qubits))
        {
            int[] both = Add([singles[first] * singles[second] * gate]);
            classes.Add(new ErrorClass([phasesAfter[first], phasesAfter[second], .. both], PairFavour, IsPhase: true));
            classes.Add(new ErrorClass(both, CouplingFavour, IsPhase: true));
        }

        classes.Add(new ErrorClass([.. relaxation], RelaxationFavour));
        if (qubits > 1)
            classes.Add(new ErrorClass(Add(places.SelectMany(Common(qubits).Select)), CommonFavour));

        // On two qubits these would be most of all errors, which have a share of their own.
        foreach (var end in qubits > 2 ? ends : [])
            classes.Add(new ErrorClass(Add(Paulis(qubits, weight: 2, "XYZ").Select(end))));
        if (drive?.Strength() is { } strength)
            classes.Add(new ErrorClass(Add([strength])));
        Columns = ChoiFactor.FromKraus(operators).Columns;
    }

    public HostMatrix Columns { get; }

    public IReadOnlyList<ErrorClass> Classes => classes;

    /// <summary>The Pauli strings of this weight that have only these letters beside I.</summary>
    private static HostMatrix[] Paulis(int qubits, int weight, string letters) =>
        [
            .. Enumerable
                .Range(0, 1 << (2 * qubits))
                .Where(index => Pauli.Label(index, qubits).All(("I" + letters).Contains))
                .Select(Pauli.Of)
                .Where(pauli => pauli.Weight == weight)
                .Select(pauli => pauli.Matrix(1 << qubits)),
        ];

    private static IEnumerable<(int, int)> Pairs(int qubits) =>
        from second in Enumerable.Range(0, qubits)
        from first in Enumerable.Range(0, second)
        select (first, second);

    /// <summary>|0⟩⟨1| on each qubit.</summary>
    private static IEnumerable<HostMatrix> Decays(int qubits) =>
        Enumerable
            .Range(0, qubits)
            .Select(qubit =>
                HostMatrix
                    .Identity(1 << qubit)
                    .Kronecker(Gates.Square(0, Math.Sqrt(2), 0, 0))
                    .Kronecker(HostMatrix.Identity(1 << (qubits - qubit - 1)))
            );

    /// <summary>The same Pauli summed over all qubits, or over all pairs, as from a global field or beam.</summary>
    private static HostMatrix[] Common(int qubits) =>
        [
            .. from weight in (int[])[1, 2]
            from letter in (string[])["X", "Y", "Z"]
            let terms = Paulis(qubits, weight, letter)
            select 1 / Math.Sqrt(terms.Length) * terms.Aggregate((a, b) => a + b),
        ];

    private int[] Add(IEnumerable<HostMatrix> members)
    {
        int first = operators.Count;
        operators.AddRange(members);
        return [.. Enumerable.Range(first, operators.Count - first)];
    }
}

/// <summary>Errors that share a cause.</summary>
/// <param name="Members">Their columns in <see cref="ErrorClasses"/>. A column may be in several classes.</param>
/// <param name="Favour">Added to the logarithm of the class's share of the error, before any data.</param>
/// <param name="IsPhase">Whether they only scramble phases.</param>
internal sealed record ErrorClass(int[] Members, double Favour = 0, bool IsPhase = false);
