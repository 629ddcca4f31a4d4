using Qpt.Estimators;
using Qpt.Jobs;
using Qpt.Runtime;

namespace Qpt.Tests;

/// <summary>Definitions written out with Math.NET's dense matrices, independent of the code under test.</summary>
internal static class Truth
{
    public static readonly Complex I = Complex.ImaginaryOne;

    public static readonly ReconstructionOptions Quick = new() { Draws = 0 };

    public static Matrix Square(params Complex[] entries) =>
        Matrix.Build.DenseOfRowMajor((int)Math.Sqrt(entries.Length), (int)Math.Sqrt(entries.Length), entries);

    public static Matrix Identity(int order) => Matrix.Build.DenseIdentity(order);

    /// <summary>A product of Pauli matrices and of projectors, by their letters.</summary>
    public static Matrix Operator(string word) =>
        word.Select(letter =>
                letter switch
                {
                    'I' => Square(1, 0, 0, 1),
                    'X' => Square(0, 1, 1, 0),
                    'Y' => Square(0, -I, I, 0),
                    'Z' => Square(1, 0, 0, -1),
                    'H' => Square(1, 0, 0, 0),
                    'V' => Square(0, 0, 0, 1),
                    'D' => Square(1, 1, 1, 1) / 2,
                    'A' => Square(1, -1, -1, 1) / 2,
                    'R' => Square(1, -I, I, 1) / 2,
                    _ => Square(1, I, -I, 1) / 2,
                }
            )
            .Aggregate((a, b) => a.KroneckerProduct(b));

    public static string[] Words(string letters, int length) =>
        length == 0
            ? [""]
            : [.. letters.SelectMany(letter => Words(letters, length - 1).Select(rest => letter + rest))];

    public static Matrix RandomMatrix(int rows, int columns, int seed)
    {
        var random = new Random(seed);
        return Matrix.Build.Dense(rows, columns, (_, _) =>
            new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5)
        );
    }

    public static Matrix RandomHermitian(int order, int seed) =>
        RandomMatrix(order, order, seed) is var m ? m + m.ConjugateTranspose() : null!;

    public static Matrix[] RandomKraus(int qubits, int rank, int seed)
    {
        int d = 1 << qubits;
        var isometry = RandomMatrix(d * rank, d, seed).QR().Q;
        return [.. Enumerable.Range(0, rank).Select(k => isometry.SubMatrix(k * d, d, 0, d))];
    }

    public static Matrix Apply(IEnumerable<Matrix> kraus, Matrix input) =>
        kraus.Select(k => k * input * k.ConjugateTranspose()).Aggregate((a, b) => a + b);

    public static double Expectation(IEnumerable<Matrix> kraus, Matrix input, Matrix outcome) =>
        (outcome * Apply(kraus, input)).Trace().Real;

    public static Matrix ChiOf(IReadOnlyList<Matrix> kraus)
    {
        Matrix[] paulis = [.. Words("IXYZ", int.Log2(kraus[0].RowCount)).Select(Operator)];
        var terms = Matrix.Build.Dense(paulis.Length, kraus.Count, (a, k) =>
            (paulis[a] * kraus[k]).Trace() / kraus[0].RowCount
        );
        return terms * terms.ConjugateTranspose();
    }

    /// <summary>Shifted, because Math.NET gives NaN on some singular matrices.</summary>
    public static double SmallestEigenvalue(Matrix matrix) =>
        (matrix + Identity(matrix.RowCount))
            .Evd(MathNet.Numerics.LinearAlgebra.Symmetricity.Hermitian)
            .EigenValues.Min(value => value.Real) - 1;

    /// <summary>A complex, asymmetric gate with coherent and incoherent noise.</summary>
    public static Channel NoisyGate(int qubits, int seed = 1) =>
        Gates.Haar(qubits, seed).Then(Noise.AmplitudeDamping(qubits, 0.03)).Then(Noise.Depolarizing(qubits, 0.02));

    public static TomographyData Simulate(
        Channel channel,
        int configurations,
        int seed = 1,
        Scheme scheme = Scheme.Process
    ) =>
        Simulation
            .Run(
                channel,
                new()
                {
                    Configurations = configurations,
                    Seed = seed,
                    Scheme = scheme,
                }
            )
            .Data;

    public static TomographyData AsCounts(TomographyData data) =>
        new(
            data.Rows.Select(row => row with { Value = Math.Round(row.Value * row.Shots!.Value), Shots = null }),
            valuesAreCounts: true
        );

    public static Reconstruction SolveOn(OpenedDevice device, TomographyData data, ReconstructionOptions options) =>
        Pipeline.Run(new FitRun(new Problem(data, options), device, options.Monitor(null, default)));

    public static void AssertClose(Matrix actual, Matrix expected, double tolerance = 1e-12) =>
        Assert.That((actual - expected).FrobeniusNorm(), Is.LessThan(tolerance));

    public static void AssertPhysical(Channel channel)
    {
        Assert.That(SmallestEigenvalue(channel.Chi()), Is.GreaterThan(-1e-10));
        AssertClose(
            channel.Kraus().Select(k => k.ConjugateTranspose() * k).Aggregate((a, b) => a + b),
            Identity(1 << channel.Qubits),
            1e-9
        );
    }

    public static void AssertRefused(Action action, string cause) =>
        Assert.That(action, Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
}
