using System.Diagnostics;

namespace Qpt.Benchmarks;

/// <summary>
/// The quick fit on ever larger Haar-random gates. They grow, so the process's peak memory is that of the latest.
/// </summary>
internal static class ScaleStudy
{
    public static void Run()
    {
        Console.WriteLine(
            "| Qubits | Rows | Fidelity | Seconds | Iterations | ms an iteration | Peak memory |\n"
                + "|---|---|---|---|---|---|---|"
        );
        foreach (var (qubits, rows) in new[] { (4, 4096), (4, 40960), (5, 16384), (6, 131072) })
        {
            var gate = Gates.Haar(qubits, 1);
            var fit = Tomography.Reconstruct(
                Simulation.Run(gate, new() { Configurations = rows }).Data,
                new() { Draws = 0, Device = DeviceKind.Cpu }
            );
            using var process = Process.GetCurrentProcess();
            Console.WriteLine(
                $"| {qubits} | {rows:N0} | {fit.Channel.ProcessFidelity(gate):F4} | "
                    + $"{fit.Elapsed.TotalSeconds:F2} | {fit.Iterations} | "
                    + $"{fit.Elapsed.TotalMilliseconds / fit.Iterations:F2} | {process.PeakWorkingSet64 / 1e6:F0} MB "
                    + $"|"
            );
        }
    }
}
