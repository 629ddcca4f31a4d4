using MathNet.Numerics.LinearAlgebra;
using Qpt.Forward;

namespace Qpt.Estimators.Lasso;

/// <summary>The Gram matrix of a grid of settings that holds every row, in its eigenbasis.</summary>
/// <remarks>
/// For product settings the grid is every combination of each qubit's letters, so the eigenbasis is a Kronecker product
/// of small matrices. Otherwise it is every preparation with every outcome.
/// </remarks>
internal sealed class GridMetric
{
    /// <summary>
    /// With more operators than this on a qubit, nearly all of the grid would be empty, which slows convergence.
    /// </summary>
    private const int MostLetters = 8;

    private readonly KroneckerProduct eigenvectors;

    public GridMetric(Workspace workspace, Design design)
    {
        List<(double[] Values, Matrix<double> Vectors)> input = Factors(design.Preparations);
        List<(double[] Values, Matrix<double> Vectors)> output = Factors(design.Outcomes);
        InputValues = Kronecker(input.Select(factor => factor.Values).Append([Math.Pow(RowSensing.Gain(design), 2)]));
        OutputValues = Kronecker(output.Select(factor => factor.Values));
        InputIdentity = Kronecker(input.Select(factor => factor.Vectors.Row(0).ToArray()));
        OutputIdentity = Kronecker(output.Select(factor => factor.Vectors.Row(0).ToArray()));
        DeviceMatrix Upload(Matrix<double> matrix) =>
            workspace.Vector(matrix.ToRowMajorArray()).AsReal(matrix.RowCount, matrix.RowCount);
        eigenvectors = new KroneckerProduct(
            workspace,
            [.. input.Concat(output).Select(factor => Upload(factor.Vectors))],
            design.Order * design.Order
        );
    }

    /// <summary>The eigenvalue at [j, i] is InputValues[j]·OutputValues[i].</summary>
    public double[] InputValues { get; }

    public double[] OutputValues { get; }

    /// <summary>The identity's Pauli coordinate, as a vector of the input eigenbasis.</summary>
    public double[] InputIdentity { get; }

    public double[] OutputIdentity { get; }

    public static bool Supports(Design design) => design.Qubits <= 4 || Alphabets(design.Outcomes) is not null;

    public void ToEigenbasis(DeviceVector coordinates, DeviceVector destination) =>
        eigenvectors.ApplyAdjoint(coordinates, destination);

    public void FromEigenbasis(DeviceVector source, DeviceVector coordinates) =>
        eigenvectors.Apply(source, coordinates);

    private static double[] Kronecker(params IEnumerable<double[]> factors) =>
        factors.Prepend([1]).Aggregate((a, b) => [.. a.SelectMany(x => b.Select(y => x * y))]);

    private static Bloch[][]? Alphabets(Setting[] settings)
    {
        if (settings.Any(setting => setting.Sites is null))
            return null;
        Bloch[][] alphabets =
        [
            .. Enumerable
                .Range(0, settings[0].Qubits)
                .Select(qubit => settings.Select(setting => setting.Sites![qubit]).Distinct().ToArray()),
        ];

        // Two settings that are equal without sharing a label would be two rows in one cell, so count the distinct
        // ones.
        bool distinct =
            settings
                .Select(setting =>
                    setting
                        .Sites!.Index()
                        .Aggregate(0L, (key, site) => (key * 1000003) + Array.IndexOf(alphabets[site.Index], site.Item))
                )
                .Distinct()
                .Count() == settings.Length;
        return distinct && alphabets.All(letters => letters.Length <= MostLetters) ? alphabets : null;
    }

    private static List<(double[] Values, Matrix<double> Vectors)> Factors(Setting[] settings)
    {
        int qubits = settings[0].Qubits;
        if (qubits == 0)
            return [];

        // Up to two qubits the exact list of settings costs no more than the grid, and wastes no cells.
        if (qubits <= 2 || Alphabets(settings) is not { } alphabets)
            return [Decompose(settings.Select(setting => setting.PauliTraces()), 1 << (2 * qubits))];
        var sites = alphabets.Select(letters =>
            Decompose(letters.Select(letter => new Setting("", [letter], isPauli: false).PauliTraces()), 4)
        );
        return
        [
            .. sites
                .Chunk(2)
                .Select(pair =>
                    pair.Aggregate((a, b) => (Kronecker(a.Values, b.Values), a.Vectors.KroneckerProduct(b.Vectors)))
                ),
        ];
    }

    private static (double[] Values, Matrix<double> Vectors) Decompose(
        IEnumerable<(int[] Indices, double[] Values)> rows,
        int order
    )
    {
        var gram = new HostMatrix(order, order);
        foreach (var (indices, values) in rows)
        {
            for (int a = 0; a < indices.Length; a++)
            {
                for (int b = 0; b < indices.Length; b++)
                    gram.Data[(indices[a] * order) + indices[b]] += values[a] * values[b];
            }
        }

        // The eigensolver keeps a real matrix real.
        var (eigenvalues, vectors) = gram.Eigen();
        return (
            Array.ConvertAll(eigenvalues, value => Math.Max(value, 0)),
            Matrix<double>.Build.Dense(order, order, (row, column) => vectors[row, column].Real)
        );
    }
}
