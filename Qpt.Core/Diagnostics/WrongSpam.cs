using MathNet.Numerics.Statistics;
using Qpt.Estimators;
using Qpt.Likelihoods;
using Qpt.Results;

namespace Qpt.Diagnostics;

/// <summary>Notices given preparation and readout errors that the data contradicts.</summary>
internal static class WrongSpam
{
    /// <summary>A fit that rejects less, and scatters less against shot noise, is not worth a second one.</summary>
    private const double SuspectShare = 0.2;
    private const double SuspectScale = 1.05;

    /// <summary>The log-likelihood that an ideal apparatus must gain: a fixed part, and one for each row.</summary>
    private const double Decisive = 20;
    private const double DecisivePerRow = 0.1;

    /// <summary>
    /// The median circuit with no gate must miss by this many times shot noise. Pulse errors do less.
    /// </summary>
    private const double IdleMisfit = 3;

    private const string Remedy = "Check them, and the order of their qubits, or fit without them.";

    /// <summary>
    /// A gate can take up errors that are given too small, but none can undo those that are too large.
    /// </summary>
    public static Diagnosis? OfSingleGates(Fit quick, IRefitter refitter)
    {
        var options = quick.Problem.Options;
        if (
            options.Spam is not { IsGiven: true }
            || !(quick.NoiseScale > SuspectScale || quick.Noise?.Share > SuspectShare)
        )
            return null;
        double gain = refitter.Afresh(quick.Problem.With(options with { Spam = null })).GainOver(quick);
        return gain > Decisive + (DecisivePerRow * quick.Data.Rows.Count)
            ? new(
                Codes.WrongSpam,
                $"The data contradicts the given preparation and readout errors (--spam): it fits far better with "
                    + $"none. {Remedy}"
            )
            : null;
    }

    /// <summary>Circuits with no gate show the errors directly.</summary>
    public static Diagnosis[] OfIdleCircuits(Problem problem)
    {
        if (
            problem
            is not { Options.Spam.IsGiven: true, Data: { HasShots: true, HasThreeLevels: false, Depths: [0, ..] } data }
        )
            return [];
        var idle = new Problem(data.AtDepths(0, 0), problem.Options);
        var fit = new Fit(idle, Gates.Identity(data.Qubits).Factor, KrausRank: 1, Solver.Factored);
        var residuals = new Residuals(
            fit with
            {
                Predictions = fit.Predict(),
            },
            new NoiseModel(Precision: 1, Floor: 0, Share: 0)
        );
        double misfit = Math.Sqrt(
            residuals.Events.Select(rows => residuals.Squares(rows) / residuals.Freedom(rows)).Median()
        );
        string finding = Messages.Invariant($"the circuits with no gate miss them by {misfit:F1} times shot noise");
        return misfit > IdleMisfit && residuals.Events.Length >= BadEvents.Fewest
            ?
            [
                new(
                    Codes.WrongSpam,
                    $"The data contradicts the given preparation and readout errors (--spam): {finding}. {Remedy}"
                ),
            ]
            : [];
    }
}
