using Qpt.Estimators.Robust;
using Qpt.Quantum;

namespace Qpt.Estimators;

/// <summary>What an estimator found. Arrays are in input order.</summary>
internal sealed record Estimate(
    ChoiFactor Factor,
    int KrausRank,
    Solver Solver,
    double[] Predictions,
    double[] Corruption,
    int[] Flagged,
    IReadOnlyList<string> Warnings
)
{
    /// <summary>The robust fit, if it is settled enough to start another from.</summary>
    public RobustFit? Fit { get; init; }

    public double SuccessProbability { get; init; } = 1;

    public double? Objective { get; init; }

    public double? LowerBound { get; init; }

    public double? NoiseScale { get; init; }

    public double? Rate { get; init; }

    public double[]? OutlierProbabilities { get; init; }

    public Resamples? Resamples { get; init; }
}
