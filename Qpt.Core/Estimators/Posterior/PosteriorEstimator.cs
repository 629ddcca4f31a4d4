using Qpt.Estimators.Draws;
using Qpt.Estimators.Robust;

namespace Qpt.Estimators.Posterior;

/// <summary>Replaces a quick fit by the average over all the errors that the data allows.</summary>
internal static class PosteriorEstimator
{
    /// <summary>Data without shots that scatters less than this is exact, and the quick fit already meets it.</summary>
    private const double ExactScatter = 2e-4;

    /// <param name="quick">The quick fit.</param>
    /// <param name="run">Its run.</param>
    /// <param name="equals">
    /// Fits under other errors of the apparatus, or another exchange, which explain the data just as well.
    /// </param>
    public static Fit Refine(Fit quick, FitRun run, params Fit[] equals)
    {
        var (problem, device, monitor) = run;
        if (quick.Search is not { } choice || monitor.Stopped is not null)
            return quick;

        // An interval that spans two gates is too wide for more draws to matter.
        int draws = run.Options.DrawCount(problem.Data);
        Sample? Near(Problem posed, RobustFit gate, Fit rest)
        {
            // Another phase of an exchange hardly moves the intervals, so its chains are kept short.
            bool isMirror = rest.Leaks != quick.Leaks;
            var model = new PosteriorModel(posed, gate, rest.Apparatus, rest.Leaks);
            return new PosteriorSampler(model, device, monitor).Run(
                isMirror ? draws / 4 : draws,
                choice.Rival is null && !isMirror
            );
        }

        monitor.FitHasConverged = true;
        if (Near(problem, choice.Best, quick) is not { } sample)
            return quick;

        // An interval that could not reach a rival is withheld.
        Sample?[] rivals =
        [
            .. choice.Rival is null ? [] : new[] { Near(problem, choice.Rival, quick) },
            .. equals.Select(other => Near(other.Problem, RobustEstimator.BestOf(other), other)),
        ];
        var data = problem.Frequencies;
        bool isExact = quick.Leaks is null && !data.HasShotNoise && choice.Best.Noise.Scatter(data) < ExactScatter;

        // With few unknowns and many clean settings there is no rank to average over, and labs expect the likeliest
        // channel.
        bool isPlain =
            !quick.IsJoint
            && problem.TakesFullRank
            && quick.Flagged.Length == 0
            && sample.OutlierProbabilities.Max() < 0.5;
        var posterior = new ChannelPosterior([sample.Draws, .. rivals.OfType<Sample>().Select(rival => rival.Draws)]);
        var fit = isExact || isPlain ? quick : Describe(WithMean(quick, posterior, data.HasUnknownRate), sample);
        if (quick.Leaks is { } leaks)
            fit = fit with
            {
                Leakage = Leakage.Of(
                    [
                        .. rivals
                            .OfType<Sample>()
                            .Prepend(sample)
                            .Select(mode => Array.ConvertAll(mode.Points, point => point.Leak)),
                    ],
                    leaks.Exchange
                ),
            };
        return fit with { Posterior = rivals.Contains(null) ? null : posterior };
    }

    /// <summary>The fit with these draws, and with their mean as its channel.</summary>
    public static Fit WithMean(Fit fit, ChannelPosterior posterior, bool hasUnknownRate)
    {
        var (draws, channel) = (posterior.Best, MeanChannel.Of(posterior.Best));
        double most = draws is { IsLossy: true, IsLeaky: false } ? Math.Min(1, 1 / channel.LargestSurvival) : 1;
        double success = hasUnknownRate ? most : Math.Min(most, draws.All.Average(draw => draw.Success));
        return fit with { Factor = channel, SuccessProbability = success, Posterior = posterior };
    }

    private static Fit Describe(Fit mean, Sample sample)
    {
        var data = mean.Problem.Frequencies;
        var fit = mean with
        {
            Rate = data.HasUnknownRate ? data.Unit * data.Gain * sample.Brightness / mean.SuccessProbability : null,
            Noise = sample.Noise,
            DrawnMeans = Array.ConvertAll(sample.Points, point => point.Means),
            NoiseScale = sample.Noise.Scale(data),
        };
        if (mean.Apparatus is { } apparatus)
            fit = fit with
            {
                FittedQubits = apparatus.Describe(sample.Points.Select(point => point.Apparatus), drawn =>
                    new(drawn.Average(), Quantiles.Of(drawn))
                ),
            };

        // A power of the mean channel is not the mean of the powers.
        double[] predictions = mean.IsJoint ? data.AsInput(sample.Means) : fit.Predict();
        return fit.WithRows(predictions, data.Design.Unsort(sample.OutlierProbabilities));
    }
}
