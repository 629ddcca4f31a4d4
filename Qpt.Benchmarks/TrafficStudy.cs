using Qpt.Estimators;
using Qpt.Estimators.Posterior;
using Qpt.Jobs;
using Qpt.Kernels;
using Qpt.Kernels.Ilgpu;
using Qpt.Runtime;

namespace Qpt.Benchmarks;

/// <summary>
/// Counts what a large GPU would be asked to do, by cutting the work as for one and running it on the OpenCL device.
/// </summary>
internal static class TrafficStudy
{
    private const double Memory = 4e9;

    private static readonly LaunchShape LargeGpu = LaunchShape.OfGpu(multiprocessors: 128, largestGroup: 1024);

    public static void Run()
    {
        Console.WriteLine(
            "| Job | Launches | Blocking copies | Gflop | In tiled products | In those, in launches of 128 groups | "
                + "Bytes a flop: tiles | Bytes a flop: host | Longest planned launch, ms |\n"
                + "|---|---|---|---|---|---|---|---|---|"
        );
        FourQubitsWithRepeats();
        var quick = new ReconstructionOptions { Draws = 0 };
        var toffoli = Simulation.Run(Gates.Toffoli, new() { Configurations = 384, Seed = 1 }).Data;
        Line("Quick fit, Toffoli, 384 rows", (Count(device => Fit(device, toffoli, quick)), 1));
    }

    /// <summary>The chains would take an hour here. Their trajectories are all alike, so one stands for all.</summary>
    private static void FourQubitsWithRepeats()
    {
        var data = Trajectories.FourQubitsWithRepeats();
        PosteriorModel posterior = null!;
        var fitting = Count(device =>
        {
            var fit = Fit(device, data, new() { Draws = 0 }).Fit;
            posterior = new PosteriorModel(fit.Problem, fit.Search!.Best, fit.Apparatus);
            Curvature.Information(device, posterior, posterior.Noise.Cooling(1).Rows);
        });
        double Chain(IDevice device, int gradients)
        {
            using var doubles = new Workspace(device);
            using var floats = new Workspace(device, Precision.Single);
            var chain = new Trajectories(doubles, floats, posterior, Precision.Single);
            chain.Wait();
            return gradients > 0 ? chain.Run(gradients) : 0;
        }

        Traffic Chains(int gradients) =>
            Count(all => all.Batch(PosteriorSampler.ManyChains, 1e7, (member, _) => Chain(member.Device, gradients)));
        var (building, moving) = (Chains(0), Chains(PosteriorChain.Leaps));
        int draws = new ReconstructionOptions().DrawCount(data);
        int trajectories = WarmUp.End + PosteriorSampler.Lengths(draws, PosteriorSampler.ManyChains).Least;
        Line("Four qubits with repeats: the quick fit and the metric", (fitting, 1));
        Line($"One trajectory of its {PosteriorSampler.ManyChains} chains", (moving, 1), (building, -1));
        Line(
            $"The whole job, with {trajectories} trajectories",
            (fitting, 1),
            (moving, trajectories),
            (building, 1 - trajectories)
        );
    }

    private static Reconstruction Fit(OpenedDevice device, TomographyData data, ReconstructionOptions options) =>
        Pipeline.Run(new FitRun(Pipeline.Pose(data, options), device, options.Monitor(null, default)));

    private static Traffic Count(Action<OpenedDevice> work)
    {
        var shared = AcceleratorCatalog.All.First(entry => entry.Backend == Backend.OpenCL).Shared!;
        using var device = new IlgpuDevice(shared, LargeGpu with { IsSerial = true });
        work(new OpenedDevice(DeviceKind.OpenCL, "", Memory, device) { IsRoomy = true });
        return device.Traffic;
    }

    private static void Line(string label, params (Traffic Traffic, int Times)[] parts)
    {
        double Sum(Func<Traffic, double> of) => parts.Sum(part => part.Times * of(part.Traffic));
        double work = Sum(traffic => traffic.Work);
        double tiled = Sum(traffic => traffic.TiledWork);
        string[] cells =
        [
            label,
            $"{Sum(traffic => traffic.Launches):N0}",
            $"{Sum(traffic => traffic.Copies):N0}",
            $"{work / 1e9:N1}",
            $"{100 * tiled / work:F1}%",
            $"{100 * Sum(traffic => traffic.WideWork) / work:F1}%",
            tiled > 0 ? $"{Sum(traffic => traffic.TiledBytes) / tiled:F3}" : "-",
            $"{Sum(traffic => traffic.CopiedBytes) / work:0.0e0}",
            $"{1000 * parts.Max(part => part.Traffic.Longest):F0}",
        ];
        Console.WriteLine($"| {string.Join(" | ", cells)} |");
    }
}
