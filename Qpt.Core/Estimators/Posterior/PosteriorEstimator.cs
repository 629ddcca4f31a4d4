using Qpt.Estimators.Robust;
using Qpt.Forward;

namespace Qpt.Estimators.Posterior;

/// <summary>Replaces a quick fit by the average over all the errors that the data allows.</summary>
internal static class PosteriorEstimator
{
    /// <summary>Data without shots that scatters less than this is exact, and the quick fit already meets it.</summary>
    private const double ExactScatter = 2e-4;

    public static Estimate Refine(Estimate quick, FitRun run)
    {
        var (input, _, options, device, monitor) = run;
        if (quick.Robust is not var (problem, choice) || monitor.Stopped is not null)
            return quick;

        Sample? Near(RobustFit fit) =>
            new PosteriorSampler(
                new PosteriorProblem(input, problem, fit, options.Spam),
                device,
                monitor,
                options.Seed
            ).Run(options.DrawCount(input));
        monitor.FitHasConverged = true;
        if (Near(choice.Best) is not { } sample)
            return quick;

        // An interval that could not reach a rival is withheld.
        var rival = choice.Rival is null ? null : Near(choice.Rival);
        bool isWithheld = choice.Rival is not null && rival is null;
        var posterior = new ChannelPosterior(
            rival is null ? [sample.Draws] : [sample.Draws, rival.Draws],
            problem.IsLossy ? quick.SuccessProbability : 1
        );
        bool isExact = !problem.Data.HasShotNoise && choice.Best.Noise.Scatter(problem.Data) < ExactScatter;

        // With few unknowns and many clean settings there is no rank to average over, and labs expect the likeliest
        // channel.
        bool isPlain = problem.TakesFullRank && quick.Flagged.Length == 0 && sample.OutlierProbabilities.Max() < 0.5;
        return (isExact || isPlain ? quick : Describe(quick, input, problem, sample)) with
        {
            Posterior = isWithheld ? null : posterior,
        };
    }

    private static Estimate Describe(Estimate quick, TomographyData input, RobustProblem problem, Sample sample)
    {
        var data = problem.Data;
        var channel = sample.Draws.Mean();
        double[] predictions = ForwardModel.Predict(data.Design, channel);
        double trace = problem.IsLossy ? sample.Draws.All.Average(draw => draw.Trace) : 1;
        double success = Math.Min(quick.SuccessProbability * trace, problem.IsLossy ? 1 / channel.LargestSurvival : 1);
        double gain = (quick.Rate ?? 1) * quick.SuccessProbability * trace;
        return (
            quick with
            {
                Factor = channel,
                SuccessProbability = success,
                Noise = sample.Noise,
                NoiseScale = sample.Noise.Scale(data),
            }
        ).WithRows(
            input,
            data.Design.Unsort(Array.ConvertAll(predictions, prediction => gain * prediction)),
            data.Design.Unsort(sample.OutlierProbabilities)
        );
    }
}
