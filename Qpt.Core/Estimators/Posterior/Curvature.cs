using Qpt.Forward;
using Qpt.Likelihoods;

namespace Qpt.Estimators.Posterior;

/// <summary>The curvature of a posterior in its stiff unknowns, which a dense metric then evens out.</summary>
internal static class Curvature
{
    /// <summary>A Jacobian with more entries than this is not formed.</summary>
    public const double LargestJacobian = 2e7;

    /// <summary>It takes so many predictions to pay for building another model.</summary>
    private const int FewestUnknowns = 20;

    /// <summary>The rows' information at the posterior's centre. Where they are too many, a sample stands in.</summary>
    public static HostMatrix Information(OpenedDevice device, PosteriorModel posterior, NoiseModel noise)
    {
        var (data, stiff) = (posterior.Problem.Data, posterior.Layout.Stiff);
        var random = new SeededRandom(posterior.Problem.Options.Seed, Purpose.Starts, StartStream.Stages);
        double share = LargestJacobian / stiff / data.Rows.Count;
        if (share < 1)
            posterior = posterior.On(
                data.Events(data.AllCircuits).Where(_ => random.Uniform() < share).SelectMany(rows => rows)
            );

        // Each member of a batch takes a run of the unknowns.
        double[] point = posterior.Start(random, keepsErrors: true);
        int parts = Math.Min(device.Device.Width, Math.Max(1, stiff / FewestUnknowns));
        double[] Part(OpenedDevice member, int part)
        {
            using var own = new Workspace(member.Device);
            var response = new Response(own, posterior.Experiment(own));
            double[] precisions = response.Precisions(point, posterior.Problem.Frequencies, noise);
            var (first, end) = (stiff * part / parts, stiff * (part + 1) / parts);
            return member.Device.ToArray(response.Slopes(own, point, first, end - first, precisions).Entries);
        }

        double bytes = Footprint.Bytes(posterior.Problem.Design, posterior.Gate.Columns, formsMatrix: false);
        double[][] runs = device.Batch(parts, bytes, Part);
        using var workspace = new Workspace(device.Device);
        var slopes = workspace.Real(stiff, posterior.Problem.Design.Count);
        for (int part = 0, start = 0; part < parts; start += runs[part++].Length)
            device.Device.Write(runs[part], slopes.Entries.Slice(start, runs[part].Length));
        return Math.Max(1, 1 / share) * Response.Information(device.Device, slopes);
    }

    /// <summary>
    /// The inverse root of the curvature, row by row: the prior's 1, plus a multiple of the information.
    /// </summary>
    public static double[] InverseRoot(HostMatrix information, double multiple = 1) =>
        information.Function(value => 1 / Math.Sqrt(1 + (Math.Max(value, 0) * multiple))).Data[
            ..(information.Rows * information.Rows)
        ];
}
