using System.Diagnostics;
using Qpt.Estimators;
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
    private static readonly LaunchShape LargeGpu = LaunchShape.OfGpu(multiprocessors: 128, largestGroup: 1024);

    public static void Run()
    {
        using var context = AcceleratorCatalog.CreateContext(Backend.OpenCL);
        var shared = AcceleratorCatalog.Share(context, context.Devices[0], LargeGpu);
        var quick = new ReconstructionOptions { Draws = 0 };
        var noisyCccz = new NoisyGates(qubits: 4, seed: 1).Draw("pulsed", 0.03).Noisy;

        void Line(string label, Channel gate, int rows, ReconstructionOptions options, int sets = 1)
        {
            shared.Traffic = new Traffic();
            using var device = new IlgpuDevice(shared);
            long start = Stopwatch.GetTimestamp();
            new OpenedDevice(DeviceKind.OpenCL, label, Memory: 4e9, device).Batch(
                sets,
                bytesEach: 1e7,
                (member, index) =>
                {
                    var data = Simulation.Run(gate, new() { Configurations = rows, Seed = index + 1 }).Data;
                    return Pipeline.Run(
                        new FitRun(Pipeline.Pose(data, options), member, options.Monitor(null, default))
                    );
                }
            );
            Console.WriteLine(
                $"| {label} | {shared.Traffic.Launches:N0} | {shared.Traffic.Copies:N0} | "
                    + $"{shared.Traffic.MedianItems:N0} | {Stopwatch.GetElapsedTime(start).TotalSeconds:F0} |"
            );
        }

        Console.WriteLine(
            "| Job | Launches | Blocking copies | Work items of the median launch | Seconds here |\n"
                + "|---|---|---|---|---|"
        );
        Line("Quick fit, Toffoli, 384 rows", Gates.Toffoli, 384, quick);
        Line("Quick fit, CCCZ, 2,048 rows", Gates.Cccz, 2048, quick);
        Line("Quick fit, noisy CCCZ", noisyCccz, 2048, quick);
        Line("Lasso, CCCZ", Gates.Cccz, 2048, new() { Estimator = Estimator.Lasso });
        Line("Default job, noisy CCCZ", noisyCccz, 2048, new());
        Line("Quick fits of 64 Toffoli data sets", Gates.Toffoli, 384, quick, sets: 64);
        CountGradients(shared);
    }

    /// <summary>What each further gradient of a trajectory costs, from two trajectories of different lengths.</summary>
    private static void CountGradients(SharedAccelerator shared)
    {
        const int Further = 10;
        var problem = Trajectories.Problem(qubits: 4, rows: 2048);
        Traffic Count(int chains, int gradients)
        {
            shared.Traffic = new Traffic();
            using var device = new IlgpuDevice(shared);
            new OpenedDevice(DeviceKind.OpenCL, "", Memory: 4e9, device).Batch(chains, bytesEach: 1e7, (member, _) =>
            {
                using var doubles = new Workspace(member.Device);
                using var floats = new Workspace(member.Device, Precision.Single);
                return new Trajectories(doubles, floats, problem, Precision.Single).Run(gradients);
            });
            return shared.Traffic;
        }

        Console.WriteLine("\n| Chains, four qubits | Launches a gradient | Copies a gradient |\n|---|---|---|");
        foreach (int chains in (int[])[1, 4, 16])
        {
            var shorter = Count(chains, 2);
            var longer = Count(chains, 2 + Further);
            double launches = (longer.Launches - shorter.Launches) / (double)Further;
            Console.WriteLine($"| {chains} | {launches} | {(longer.Copies - shorter.Copies) / (double)Further} |");
        }
    }
}
