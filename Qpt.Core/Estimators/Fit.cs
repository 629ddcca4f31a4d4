using Qpt.Apparatus;
using Qpt.Estimators.Draws;
using Qpt.Estimators.Robust;
using Qpt.Forward;
using Qpt.GateModels.Leaks;
using Qpt.Likelihoods;

namespace Qpt.Estimators;

/// <summary>What any estimator found. Arrays are in input order.</summary>
/// <param name="Posed">What it solved; null if the fit was loaded without its data.</param>
/// <param name="Factor">The channel or the state, at trace 1.</param>
/// <param name="KrausRank">The number of operators that it needed.</param>
/// <param name="Solver">The solver that ran last.</param>
internal sealed record Fit(Problem? Posed, ChoiFactor Factor, int KrausRank, Solver Solver)
{
    public Problem Problem =>
        Posed ?? throw new InvalidOperationException("A result file does not hold its data. Give that to Load too.");

    public TomographyData Data => Problem.Data;

    public Design Design => Problem.Design;

    /// <summary>Why the solve was cut short, if it was, and whether only sampling was left by then.</summary>
    public (SolveStatus Status, bool HadConverged)? Stop { get; init; }

    public double[] Predictions { get; init; } = [];

    public double[] Corruption { get; init; } = [];

    public int[] Flagged { get; init; } = [];

    public double[]? OutlierProbabilities { get; init; }

    /// <summary>Whether the lasso misses many rows by far more than shot noise.</summary>
    public bool Misfits { get; init; }

    public bool IsRankLimitedByMemory { get; init; }

    /// <summary>How well the quick fit explains the data; null for the lasso, which has no likelihood.</summary>
    public Evidence? Evidence { get; init; }

    /// <summary>Another channel that fits about as well.</summary>
    public ChoiFactor? Rival { get; init; }

    /// <summary>Where the robust search ended, for another to start from. Only estimators look inside.</summary>
    public RobustChoice? Search { get; init; }

    public ChannelPosterior? Posterior { get; init; }

    /// <summary>
    /// For data with repeats, what each draw predicts for each row, as a frequency. A result drops them.
    /// </summary>
    public float[][] DrawnMeans { get; init; } = [];

    /// <summary>The apparatus where the search left it, if it is fitted.</summary>
    public FittedApparatus? Apparatus { get; init; }

    /// <summary>The errors of a fitted apparatus.</summary>
    public FittedQubit[] FittedQubits { get; init; } = [];

    /// <summary>The unknowns of leakage where the search left them, for data with three levels.</summary>
    public LeakPrior? Leaks { get; init; }

    /// <summary>With it, the channel is the computational block, and what that loses counts as error.</summary>
    public Leakage? Leakage { get; init; }

    /// <summary>Whether the rows took more than one application of a channel in a known apparatus.</summary>
    public bool IsJoint => FittedQubits.Length > 0 || Design.IsScheduled;

    /// <summary>How the clean rows scatter; null for the lasso.</summary>
    public NoiseModel? Noise { get; init; }

    public double SuccessProbability { get; init; } = 1;

    public double? Objective { get; init; }

    public double? LowerBound { get; init; }

    public double? NoiseScale { get; init; }

    public double? Rate { get; init; }

    /// <summary>The gate without its incoherent errors.</summary>
    public ChoiFactor NearestUnitary() => ChoiFactor.FromKraus([new Channel(Factor).NearestUnitary().ToHost()]);

    /// <summary>The penalised log-likelihood by which this robust fit beats another of the same data.</summary>
    public double GainOver(Fit other) => (other.Evidence?.Criterion - Evidence?.Criterion) ?? double.NaN;

    /// <summary>What the channel gives for each row in a known apparatus, in the units of its value.</summary>
    public double[] Predict() =>
        [
            .. Design
                .Unsort(ForwardModel.Predict(Design, Factor))
                .Select(mean => (Rate ?? 1) * SuccessProbability * mean),
        ];

    /// <summary>The standard deviation of each row on its own, under this noise.</summary>
    public double[] Deviations(NoiseModel noise)
    {
        var units = Problem.Frequencies;
        double[] means = Design.Sort(row => (Predictions[row] / units.Unit) + units.Shift);
        return Design.Unsort([
            .. means.Select((mean, row) => units.Unit * Math.Sqrt(noise.Variance(units, row, mean))),
        ]);
    }

    /// <summary>
    /// A row is flagged if it is more likely bad than not, and its corruption is that probability times its residual.
    /// </summary>
    public Fit WithRows(double[] predictions, double[] outlierProbabilities)
    {
        predictions = Data.SharedOut(predictions);
        return this with
        {
            Predictions = predictions,
            OutlierProbabilities = outlierProbabilities,
            Corruption =
            [
                .. Data.Rows.Select((row, index) => outlierProbabilities[index] * (row.Value - predictions[index])),
            ],
            Flagged = [.. Enumerable.Range(0, predictions.Length).Where(row => outlierProbabilities[row] > 0.5)],
        };
    }
}

/// <summary>What fits of the same data under different models are compared by.</summary>
/// <param name="Score">The likelihood of the rows, and the noise that it was found with.</param>
/// <param name="Criterion">Its negative logarithm plus a charge for the rank. Lower is better.</param>
/// <param name="Rank">That rank.</param>
/// <param name="NextRankGain">What the next rank gains in log-likelihood, if it was tried.</param>
internal sealed record Evidence(RowScore Score, double Criterion, int Rank, double? NextRankGain);
