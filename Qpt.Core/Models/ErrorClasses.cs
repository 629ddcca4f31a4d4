using System.Numerics;
using MathNet.Numerics.Statistics;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Models;

/// <summary>The operators that the errors of a real gate are likely to be made of, in classes by their cause.</summary>
/// <remarks>
/// There are one-qubit errors after, before and during the gate; dephasing, which few settings can see; two-qubit
/// errors; and noise in the strength of the drive. Each operator is a column like the gate's, of norm 1.
/// </remarks>
internal sealed class ErrorClasses
{
    /// <summary>The irrational mix of a unitary's two Hermitian parts whose eigenvectors are its own.</summary>
    private const double Mix = 0.6180339887;

    private readonly List<HostMatrix> operators = [];
    private readonly List<int[]> classes = [];

    private readonly List<int> dephasing = [];

    /// <param name="gate">The dominant Kraus operator, or a state's ket.</param>
    /// <param name="isUnitary">Whether it is unitary, and so has a drive.</param>
    public ErrorClasses(HostMatrix gate, bool isUnitary)
    {
        int qubits = int.Log2(gate.Rows);
        HostMatrix[] singles = Paulis(qubits, weight: 1);
        HostMatrix[] pairs = qubits > 2 ? Paulis(qubits, weight: 2) : [];
        AddSide(singles, pairs, pauli => pauli * gate);
        if (gate.Columns > 1)
            AddSide(singles, pairs, pauli => gate * pauli);
        if (isUnitary)
            AddDrive(gate, singles);
        Columns = ChoiFactor.FromKraus(operators).Columns;
    }

    public HostMatrix Columns { get; }

    /// <summary>The columns of each class. A column may be in several.</summary>
    public IReadOnlyList<int[]> Classes => classes;

    public bool IsDephasing(int index) => dephasing.Contains(index);

    private static HostMatrix[] Paulis(int qubits, int weight) =>
        [
            .. Enumerable
                .Range(0, 1 << (2 * qubits))
                .Select(Pauli.Of)
                .Where(pauli => pauli.Weight == weight)
                .Select(pauli => pauli.Matrix(1 << qubits)),
        ];

    /// <summary>The phases of the eigenvalues, with the branch cut in the widest gap between them.</summary>
    private static (double[] Phases, HostMatrix Vectors) Phases(HostMatrix unitary)
    {
        var vectors = HostMatrix
            .Create(unitary.Rows, unitary.Rows, (a, b) => unitary[a, b] * new Complex(1, Mix))
            .HermitianPart()
            .Eigen()
            .Vectors;
        var diagonal = HostMatrix.Product(vectors, true, unitary * vectors, false);
        double[] phases = [.. Enumerable.Range(0, unitary.Rows).Select(k => diagonal[k, k].Phase)];
        double[] ordered = [.. phases.Order(), phases.Min() + Math.Tau];
        int widest = Enumerable.Range(0, phases.Length).MaxBy(k => ordered[k + 1] - ordered[k]);
        double cut = (ordered[widest] + ordered[widest + 1]) / 2;
        return (Array.ConvertAll(phases, phase => (phase - cut + (2 * Math.Tau)) % Math.Tau), vectors);
    }

    private void AddSide(HostMatrix[] singles, HostMatrix[] pairs, Func<HostMatrix, HostMatrix> place)
    {
        AddOneQubit(singles.Select(place));

        if (pairs.Length > 0)
            Add(pairs.Select(place));
    }

    private void AddDrive(HostMatrix unitary, HostMatrix[] singles)
    {
        var (phases, vectors) = Phases(unitary);
        HostMatrix Function(Func<double, Complex> value) =>
            HostMatrix.Product(
                HostMatrix.Create(vectors.Rows, vectors.Rows, (row, k) => vectors[row, k] * value(phases[k])),
                false,
                vectors,
                true
            );

        var half = Function(phase => Complex.FromPolarCoordinates(1, phase / 2));

        AddOneQubit(singles.Select(pauli => half * pauli * half));

        double mean = phases.Average();
        double spread = phases.PopulationStandardDeviation();
        if (spread > 0)
            Add([unitary * Function(phase => (phase - mean) / spread)]);
    }

    /// <summary>The Paulis of each qubit come in the order X, Y, Z, and the Zs are also a class of their own.</summary>
    private void AddOneQubit(IEnumerable<HostMatrix> members)
    {
        int[] all = Add(members);
        dephasing.Add(classes.Count);
        classes.Add([.. all.Where((_, index) => index % 3 == 2)]);
    }

    private int[] Add(IEnumerable<HostMatrix> members)
    {
        int first = operators.Count;
        operators.AddRange(members);
        classes.Add([.. Enumerable.Range(first, operators.Count - first)]);
        return classes[^1];
    }
}
