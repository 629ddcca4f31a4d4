using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>The curvature of a posterior in its stiff unknowns, which a dense metric then evens out.</summary>
internal static class Curvature
{
    /// <summary>A Jacobian with more entries than this is not formed.</summary>
    public const double LargestJacobian = 2e7;

    /// <summary>The rows' information at the posterior's centre. Where they are too many, a sample stands in.</summary>
    public static HostMatrix Information(IDevice device, PosteriorModel posterior, NoiseModel noise)
    {
        var (data, stiff) = (posterior.Problem.Data, posterior.Layout.Stiff);
        var random = new SeededRandom(posterior.Problem.Options.Seed, Purpose.Starts, StartStream.Stages);
        double share = LargestJacobian / stiff / data.Rows.Count;
        if (share < 1)
            posterior = posterior.On(
                data.Events(data.AllCircuits).Where(_ => random.Uniform() < share).SelectMany(rows => rows)
            );

        using var workspace = new Workspace(device);
        var response = new Response(workspace, posterior.Experiment(workspace));
        double[] point = posterior.Start(random, keepsErrors: true);
        double[] precisions = response.Precisions(point, posterior.Problem.Frequencies, noise);
        return Math.Max(1, 1 / share) * response.Information(point, stiff, precisions);
    }

    /// <summary>
    /// The inverse root of the curvature, row by row: the prior's 1, plus a multiple of the information.
    /// </summary>
    public static double[] InverseRoot(HostMatrix information, double multiple = 1) =>
        information.Function(value => 1 / Math.Sqrt(1 + (Math.Max(value, 0) * multiple))).Data[
            ..(information.Rows * information.Rows)
        ];
}
