using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;

namespace Qpt.Benchmarks;

/// <summary>
/// The least variance of an unbiased estimate of a gate's fidelity, for someone who knows the bad rows and the shape of
/// the incoherent error. What is left unknown is that error's strength, and a rotation about each Pauli string.
/// </summary>
internal static class CramerRao
{
    /// <summary>Keeps the information of an outcome that cannot occur finite.</summary>
    private const double LeastProbability = 1e-9;

    /// <summary>gᵀI⁻¹g, for the fidelity's gradient g and the clean rows' Fisher information I.</summary>
    /// <param name="gate">The true gate.</param>
    /// <param name="ideal">The unitary that it should be.</param>
    /// <param name="clean">The clean rows, which have pure settings and shots.</param>
    /// <param name="areCircuits">Whether they are multinomial in whole circuits, and not each binomial.</param>
    public static double Variance(Channel gate, Channel ideal, Measurement[] clean, bool areCircuits)
    {
        int dimension = gate.Dimension;
        var kraus = HostMatrix.Join([.. gate.Factor.Kraus().Select(each => each.Reshape(dimension * dimension, 1))]);
        var unitary = gate.NearestUnitary().ToHost().Reshape(dimension * dimension, 1);
        var paulis = HostMatrix.Join([
            .. Enumerable
                .Range(1, (dimension * dimension) - 1)
                .Select(index => Pauli.Of(index).Matrix(dimension).Reshape(dimension * dimension, 1)),
        ]);

        // A row and the fidelity are both Σ|Tr(A†K)|² over the Kraus operators, each for an A of its own.
        (double Value, double[] Slopes) Respond(HostMatrix probe)
        {
            var column = probe.Reshape(dimension * dimension, 1);
            var amplitudes = HostMatrix.Product(kraus, true, column, false);
            var turned = HostMatrix.Product((kraus * amplitudes).Reshape(dimension, dimension), false, probe, true);
            var traces = HostMatrix.Product(paulis, true, turned.Reshape(dimension * dimension, 1), false);
            double value = amplitudes.SquaredNorm();
            double ofStrength = value - HostMatrix.Product(unitary, true, column, false).SquaredNorm();
            return (value, [ofStrength, .. Enumerable.Range(0, traces.Rows).Select(k => 2 * traces[k, 0].Imaginary)]);
        }

        var jacobian = Matrix<double>.Build.DenseOfRowArrays(
            clean.Select(row =>
            {
                var (input, outcome) = (row.Preparation!.Ket(), row.Outcome.Ket());
                var (chance, slopes) = Respond(
                    HostMatrix.Create(dimension, dimension, (a, b) => outcome[a] * Complex.Conjugate(input[b]))
                );
                double variance = Math.Max(LeastProbability, areCircuits ? chance : chance * (1 - chance));
                return Array.ConvertAll(slopes, slope => slope * Math.Sqrt(row.Shots!.Value / variance));
            })
        );
        var gradient = CreateVector.Dense(Respond(1.0 / dimension * ideal.Factor.Kraus()[0]).Slopes);
        return gradient * jacobian.TransposeThisAndMultiply(jacobian).Solve(gradient);
    }
}
