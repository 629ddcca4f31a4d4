using MathNet.Numerics.Statistics;

namespace Qpt.GateModels;

/// <summary>The steady Hamiltonian with the narrowest spectrum that makes a unitary.</summary>
internal sealed class Drive
{
    /// <summary>The irrational mix of a unitary's two Hermitian parts whose eigenvectors are its own.</summary>
    private const double Mix = 0.6180339887;

    private readonly HostMatrix unitary;
    private readonly HostMatrix vectors;
    private readonly double[] phases;
    private readonly HostMatrix half;

    public Drive(HostMatrix unitary)
    {
        this.unitary = unitary;
        vectors = HostMatrix
            .Create(unitary.Rows, unitary.Rows, (a, b) => unitary[a, b] * new Complex(1, Mix))
            .HermitianPart()
            .Eigen()
            .Vectors;
        var diagonal = HostMatrix.Product(vectors, true, unitary * vectors, false);
        phases = Unwrapped([.. Enumerable.Range(0, unitary.Rows).Select(k => diagonal[k, k].Phase)]);
        half = Function(phase => Complex.FromPolarCoordinates(1, phase / 2));
    }

    /// <summary>
    /// Multiplies each entry of a matrix, in the unitary's eigenbasis, by a function of the two phases' gap.
    /// </summary>
    public HostMatrix Filter(HostMatrix matrix, Func<double, Complex> factor)
    {
        var inside = HostMatrix.Product(vectors, true, matrix * vectors, false);
        var scaled = HostMatrix.Create(inside.Rows, inside.Rows, (a, b) =>
            inside[a, b] * factor(phases[b] - phases[a])
        );
        return HostMatrix.Product(vectors * scaled, false, vectors, true);
    }

    /// <summary>The gate with this error in the middle of it, up to a phase.</summary>
    public HostMatrix Halfway(HostMatrix error) => half * error * half;

    /// <summary>
    /// How the gate changes with the drive's strength, at a unitary's norm; null if there is no drive.
    /// </summary>
    public HostMatrix? Strength()
    {
        double mean = phases.Average();
        double spread = phases.PopulationStandardDeviation();
        return spread > 0 ? unitary * Function(phase => (phase - mean) / spread) : null;
    }

    /// <summary>Measures the phases from the middle of the widest gap between them.</summary>
    private static double[] Unwrapped(double[] phases)
    {
        double[] ordered = [.. phases.Order(), phases.Min() + Math.Tau];
        int widest = Enumerable.Range(0, phases.Length).MaxBy(k => ordered[k + 1] - ordered[k]);
        double cut = (ordered[widest] + ordered[widest + 1]) / 2;
        return Array.ConvertAll(phases, phase => (phase - cut + (2 * Math.Tau)) % Math.Tau);
    }

    private HostMatrix Function(Func<double, Complex> value) =>
        HostMatrix.Product(
            HostMatrix.Create(vectors.Rows, vectors.Rows, (row, k) => vectors[row, k] * value(phases[k])),
            false,
            vectors,
            true
        );
}
