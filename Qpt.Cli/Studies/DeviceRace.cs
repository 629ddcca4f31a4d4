using System.Diagnostics;

namespace Qpt.Cli;

/// <summary>Times the same jobs on the CPU and on each accelerator.</summary>
internal static class DeviceRace
{
    /// <summary>A job that takes longer than this is stopped, and shown as over it.</summary>
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(30);

    private static readonly (string Name, int Qubits, int Rows, int Sets, ReconstructionOptions Options)[] Jobs =
    [
        ("Start-up", 1, 16, 1, new() { Draws = 20 }),
        ("Lasso, 4 qubits", 4, 2048, 1, new() { Estimator = Estimator.Lasso }),
        ("With an interval, 3 qubits", 3, 384, 1, new()),
        ("With an interval, 4 qubits", 4, 2048, 1, new()),
        ("64 quick fits, 3 qubits", 3, 384, 64, new() { Draws = 0 }),
        ("16 with intervals, 3 qubits", 3, 384, 16, new()),
        ("Quick fit, 5 qubits", 5, 16384, 1, new() { Draws = 0 }),
    ];

    public static void Run(Terminal terminal, DeviceKind[] kinds)
    {
        var lines = terminal.WithProgress(report =>
            Jobs.Select(
                    (job, index) =>
                    {
                        report(job.Name, index / (double)Jobs.Length);
                        var gate = Gates
                            .Haar(job.Qubits, 1)
                            .Then(Noise.AmplitudeDamping(job.Qubits, 0.003))
                            .Then(Noise.Depolarizing(job.Qubits, 0.01));
                        TomographyData[] sets =
                        [
                            .. Enumerable
                                .Range(0, job.Sets)
                                .Select(seed =>
                                    Simulation.Run(gate, new() { Configurations = job.Rows, Seed = seed }).Data
                                ),
                        ];
                        return (string[])
                            [
                                job.Name,
                                .. kinds.Select(kind =>
                                    Time(sets, job.Options with { Device = kind }, terminal.Cancellation)
                                ),
                            ];
                    }
                )
                .ToArray()
        );
        terminal.Output.WriteLine();
        terminal.Table([
            ["Seconds", .. kinds.Select(kind => EnumNames.Of(kind))],
            .. lines,
        ]);
    }

    private static string Time(TomographyData[] sets, ReconstructionOptions options, CancellationToken interrupt)
    {
        using var cancellation = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        cancellation.CancelAfter(Limit);
        long start = Stopwatch.GetTimestamp();
        Tomography.ReconstructAll(sets, options, null, cancellation.Token);
        if (cancellation.IsCancellationRequested)
            return interrupt.IsCancellationRequested ? "-" : $"over {Limit.TotalSeconds}";
        return $"{Stopwatch.GetElapsedTime(start).TotalSeconds:F2}";
    }
}
