using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Qpt.Apparatus;

/// <summary>
/// Fits each qubit's contrast and bias to a run with no gate, by Gauss-Newton steps with weights that shed outliers.
/// </summary>
/// <remarks>
/// On one qubit the expected value is (outcome.I + bias·±|outcome| + contrast·input·outcome)/2, and a row's is the
/// product.
/// </remarks>
internal static class SpamCalibration
{
    private const int Iterations = 30;

    /// <summary>The median of |z| for a standard normal z.</summary>
    private const double MedianOfNormal = 0.6745;

    /// <summary>Tukey's constant, at which the biweight keeps 95% of the efficiency of least squares.</summary>
    private const double Biweight = 4.685;

    /// <summary>Keeps rows that are almost never seen from taking all the weight.</summary>
    private const double VarianceFloor = 0.01;

    /// <summary>A run with a gate in it misses by tenths; hardware's crosstalk, by a hundredth or two.</summary>
    private const double LargestMiss = 0.05;

    /// <summary>Room for a tenth of the rows corrupted. A two-qubit gate changes a quarter of them or more.</summary>
    private const double MostMissed = 0.18;

    /// <summary>Data without shots is taken to be no better than six decimals.</summary>
    private const double FinestScale = 1e-6;

    /// <summary>Past this condition number, some error is not measured at all.</summary>
    private const double WorstCondition = 1e8;

    /// <summary>A qubit of lower contrast than this is not idle, or not worth measuring.</summary>
    private const double LeastContrast = 0.5;

    /// <summary>
    /// The errors, their independent changes of one standard error each, and the share of the rows that they do not
    /// explain.
    /// </summary>
    public static (IEnumerable<QubitSpam> Errors, QubitSpam[][] Deviations, double Missed) Fit(TomographyData data)
    {
        bool usable =
            data.Scheme == Scheme.Process
            && !data.ValuesAreCounts
            && data.Rows.All(row => row.Preparation!.Sites is not null && row.Outcome.Sites is not null);
        InvalidInputException.ThrowIf(
            !usable,
            "A calibration needs product preparations and outcomes, with shots or frequencies."
        );
        int qubits = data.Qubits;
        int count = data.Rows.Count;
        var parameters = Vector.Build.Dense(2 * qubits, index => index < qubits ? 1 : 0);
        var jacobian = Matrix<double>.Build.Dense(count, 2 * qubits);
        var residuals = Vector.Build.Dense(count);
        var precisions = new double[count];
        var covariance = Matrix<double>.Build.DenseIdentity(2 * qubits);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            foreach (var (index, row) in data.Rows.Index())
            {
                double mean = Predict(row, parameters, jacobian, index);
                double frequency = Math.Clamp(data.ValuesAreExpectations ? (1 + mean) / 2 : mean, 0, 1);
                residuals[index] = row.Value - mean;
                precisions[index] = Math.Sqrt((row.Shots ?? 1) / ((frequency * (1 - frequency)) + VarianceFloor));
            }

            // The scale comes from the rows that can be seen at all; the first steps use Huber's weights, which forgive
            // a poor start.
            double[] scores = [.. residuals.Select((residual, index) => Math.Abs(residual) * precisions[index])];
            double[] sorted =
            [
                .. scores
                    .Where((_, index) => jacobian.Row(index).InfinityNorm() > VarianceFloor)
                    .DefaultIfEmpty()
                    .Order(),
            ];
            double scale = Math.Max(sorted[sorted.Length / 2] / MedianOfNormal, data.HasShots ? 1 : FinestScale);
            double Weight(double z) =>
                iteration < Iterations / 2
                    ? 1 / Math.Max(1, z)
                    : Math.Pow(Math.Max(0, 1 - Math.Pow(z / Biweight, 2)), 2);
            var weighted = jacobian.MapIndexed(
                (index, _, value) => value * precisions[index] * precisions[index] * Weight(scores[index] / scale)
            );
            var normal = weighted.TransposeThisAndMultiply(jacobian);
            InvalidInputException.ThrowIf(
                !(normal.ConditionNumber() < WorstCondition),
                "The settings do not determine the errors. Prepare and measure H and V on every qubit."
            );
            covariance = scale * scale * normal.Inverse();
            parameters += normal.Solve(weighted.TransposeThisAndMultiply(residuals));
        }

        double missed =
            residuals
                .Where(
                    (residual, index) =>
                        Math.Abs(residual) > Math.Max(LargestMiss, data.HasShots ? Biweight / precisions[index] : 0)
                )
                .Count() / (double)count;
        bool looksIdle = parameters.Take(qubits).All(contrast => contrast > LeastContrast) && missed < MostMissed;
        InvalidInputException.ThrowIf(
            !looksIdle,
            "This does not look like a run with no gate: the outcomes do not follow the preparations."
        );
        return (
            Enumerable
                .Range(0, qubits)
                .Select(qubit => new QubitSpam(
                    0,
                    Math.Max(0, (1 - parameters[qubit] - parameters[qubits + qubit]) / 2),
                    Math.Max(0, (1 - parameters[qubit] + parameters[qubits + qubit]) / 2)
                )),
            [.. ((covariance + covariance.Transpose()) / 2).Cholesky().Factor.EnumerateColumns().Select(AsChanges)],
            missed
        );
    }

    /// <summary>The row's expected value; stores its derivatives in the contrasts and then the biases.</summary>
    private static double Predict(Measurement row, Vector parameters, Matrix<double> jacobian, int index)
    {
        Bloch[] inputs = row.Preparation!.Sites!;
        Bloch[] outcomes = row.Outcome.Sites!;
        int qubits = inputs.Length;
        Span<double> factors = stackalloc double[qubits];
        double Overlap(int qubit) => inputs[qubit].Dot(outcomes[qubit]) / 2;
        double Side(int qubit) => outcomes[qubit].OutcomeSign * outcomes[qubit].Length / 2;
        for (int qubit = 0; qubit < qubits; qubit++)
            factors[qubit] =
                (outcomes[qubit].I / 2)
                + (parameters[qubit] * Overlap(qubit))
                + (parameters[qubits + qubit] * Side(qubit));

        double product = 1;
        for (int qubit = 0; qubit < qubits; product *= factors[qubit++])
        {
            double others = product;
            foreach (double factor in factors[(qubit + 1)..])
                others *= factor;
            jacobian[index, qubit] = others * Overlap(qubit);
            jacobian[index, qubits + qubit] = others * Side(qubit);
        }

        return product;
    }

    private static QubitSpam[] AsChanges(Vector change)
    {
        int qubits = change.Count / 2;
        return
        [
            .. Enumerable
                .Range(0, qubits)
                .Select(qubit => new QubitSpam(
                    0,
                    (-change[qubit] - change[qubits + qubit]) / 2,
                    (change[qubits + qubit] - change[qubit]) / 2
                )),
        ];
    }
}
