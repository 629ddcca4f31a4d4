using System.Runtime.CompilerServices;

namespace Qpt.Estimators.Joint;

/// <summary>One qubit's count of 2s in each circuit, and a rough model of them: misreading, and steady rates.</summary>
internal sealed class LeakCounts
{
    /// <summary>Frequencies without shots are taken to have so many.</summary>
    private const double AssumedShots = 1000;

    /// <summary>The rough model may miss a large count by this share.</summary>
    private const double Slack = 0.15;

    /// <summary>A bad circuit is this likely, against a clean one that fits exactly.</summary>
    private const double BadOdds = 0.01;

    /// <summary>It is added to every count and mean, so that a stray count is no disaster.</summary>
    private const double Offset = 0.3;

    private const int QuickSteps = 2;
    private const int ThoroughSteps = 30;
    private const int FirstSteps = 300;

    private readonly double[] shots;
    private readonly double[] counts;

    // For each circuit: its shots times 1, times the qubit's share of 1s, and times each exposure.
    private readonly double[][] causes;
    private readonly double[] sizes;
    private readonly double loss;

    /// <param name="data">The data.</param>
    /// <param name="circuits">The rows of each circuit.</param>
    /// <param name="mask">The qubit.</param>
    /// <param name="exposures">For each circuit, the population of each state, summed over its repeats.</param>
    public LeakCounts(TomographyData data, int[][] circuits, int mask, double[][] exposures)
    {
        double Share(IEnumerable<int> rows) => Math.Max(0, rows.Sum(row => data.Rows[row].Value));
        shots = Array.ConvertAll(circuits, rows => data.Rows[rows[0]].Shots ?? AssumedShots);
        counts =
        [
            .. circuits.Zip(shots, (rows, all) =>
                all * Share(rows.Where(row => (data.Rows[row].Outcome.Leaked & mask) != 0))
            ),
        ];
        double[] Causes(int[] rows, int circuit)
        {
            double ones = Share(rows.Take(1 << data.Qubits).Where((_, outcome) => (outcome & mask) != 0));
            return [.. exposures[circuit].Prepend(ones).Prepend(1).Select(cause => shots[circuit] * cause)];
        }

        causes = [.. circuits.Select(Causes)];
        sizes = [.. Enumerable.Repeat(1e-3, 2 + (1 << data.Qubits))];
        loss = Fit(new double[circuits.Length], sizes, FirstSteps);
    }

    /// <summary>The log-likelihood that is gained by adding this share of 2s to each circuit.</summary>
    public double Gain(double[] populations, bool isThorough) =>
        loss - Fit(populations, [.. sizes], isThorough ? ThoroughSteps : QuickSteps);

    /// <summary>
    /// Expectation-maximisation, which keeps the sizes positive. Returns the loss before the last step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Fit(double[] populations, double[] fitted, int steps)
    {
        var (total, seen, expected) = (0.0, new double[fitted.Length], new double[fitted.Length]);
        for (int step = 0; step < steps; step++)
        {
            total = 0;
            Array.Fill(seen, double.Epsilon);
            Array.Fill(expected, double.Epsilon);
            for (int circuit = 0; circuit < counts.Length; circuit++)
            {
                double count = counts[circuit] + Offset;
                double mean = (shots[circuit] * populations[circuit]) + Matrices.Dot(fitted, causes[circuit]) + Offset;
                double excess = 1 + (Slack * Slack * Math.Min(count, mean));
                double clean = Math.Exp(-((count * Math.Log(count / mean)) + mean - count) / excess);
                total -= Math.Log(clean + BadOdds);
                double weight = clean / (clean + BadOdds) / excess;
                for (int cause = 0; cause < fitted.Length; cause++)
                {
                    seen[cause] += weight * causes[circuit][cause] * count / mean;
                    expected[cause] += weight * causes[circuit][cause];
                }
            }

            for (int cause = 0; cause < fitted.Length; cause++)
                fitted[cause] *= seen[cause] / expected[cause];
        }

        return total;
    }
}
