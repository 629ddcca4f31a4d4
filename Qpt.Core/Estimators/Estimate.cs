using Qpt.Estimators.Posterior;
using Qpt.Estimators.Robust;
using Qpt.Likelihoods;
using Qpt.Quantum;

namespace Qpt.Estimators;

/// <summary>What an estimator found. Arrays are in input order.</summary>
internal sealed record Estimate(ChoiFactor Factor, int KrausRank, Solver Solver)
{
    public double[] Predictions { get; init; } = [];

    public double[] Corruption { get; init; } = [];

    public int[] Flagged { get; init; } = [];

    public double[]? OutlierProbabilities { get; init; }

    /// <summary>Whether the lasso misses many rows by far more than shot noise.</summary>
    public bool Misfits { get; init; }

    public bool IsRankLimitedByMemory { get; init; }

    /// <summary>The quick fit, and the problem that it solved.</summary>
    public (RobustProblem Problem, RobustChoice Choice)? Robust { get; init; }

    public ChannelPosterior? Posterior { get; init; }

    /// <summary>How the clean rows scatter; null for the lasso.</summary>
    public NoiseModel? Noise { get; init; }

    public double SuccessProbability { get; init; } = 1;

    public double? Objective { get; init; }

    public double? LowerBound { get; init; }

    public double? NoiseScale { get; init; }

    public double? Rate { get; init; }

    /// <summary>
    /// A row is flagged if it is more likely bad than not, and its corruption is that probability times its residual.
    /// </summary>
    public Estimate WithRows(TomographyData data, double[] predictions, double[] outlierProbabilities) =>
        this with
        {
            Predictions = predictions,
            OutlierProbabilities = outlierProbabilities,
            Corruption =
            [
                .. data.Rows.Select((row, index) => outlierProbabilities[index] * (row.Value - predictions[index])),
            ],
            Flagged = [.. Enumerable.Range(0, predictions.Length).Where(row => outlierProbabilities[row] > 0.5)],
        };
}
